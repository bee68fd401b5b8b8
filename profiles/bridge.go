package profiles

import "time"

// Bridge says where to find the program that drives a vendor's panel or camera.
type Bridge struct {
	Address string        `key:"address" help:"where the [bridge](cameras.md#the-bridge) listens; loopback only"`
	Timeout time.Duration `key:"timeout" unit:"time" range:"[1e-3,86400]" help:"the longest wait for its greeting, and for its panel to take a frame"`
}

var defaultBridge = Bridge{Address: "127.0.0.1:7010", Timeout: 10 * time.Second}
