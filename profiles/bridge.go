package profiles

// Bridge says where to find the program that drives a vendor's panel or camera.
type Bridge struct {
	Address string `key:"address" help:"where the bridge listens; loopback only"`
}

var defaultBridge = Bridge{Address: "127.0.0.1:7010"}
