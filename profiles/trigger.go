package profiles

import "time"

// Trigger says how the camera is fired.
type Trigger struct {
	Mode string `key:"mode" choices:"none|line|bytes|handshake|external"`
	// Port is a device name or a USB serial number.
	Port string `key:"port"`
	Baud int    `key:"baud" range:"[50,2e7]"`
	// Settle is the wait for the liquid crystal after scan-out.
	Settle time.Duration `key:"settle" unit:"time" range:"[0,3600]"`
	// Exposure is how long a frame is held after the trigger.
	Exposure time.Duration `key:"exposure" unit:"time" range:"[0,86400]"`
	Pulse    time.Duration `key:"pulse" unit:"time" range:"[1e-6,60]"`
	// Timeout is the longest wait for the device.
	Timeout time.Duration `key:"timeout" unit:"time" range:"[1e-3,86400]"`
	// ResetTime is how long a board may be deaf after its port is opened.
	ResetTime time.Duration `key:"reset_time" unit:"time" range:"[0,60]"`
	Line      string        `key:"line" choices:"rts|dtr"`
	Polarity  string        `key:"polarity" choices:"high|low"`
	Ready     string        `key:"ready" choices:"none|cts|dsr"`
	// OnBytes and OffBytes are written as a string or as a list of numbers.
	OnBytes  []byte `key:"on_bytes" range:"[0,255]" most:"256"`
	OffBytes []byte `key:"off_bytes" range:"[0,255]" most:"256"`
}

var defaultTrigger = Trigger{
	Mode:      "none",
	Baud:      115200,
	Settle:    50 * time.Millisecond,
	Pulse:     time.Millisecond,
	Timeout:   5 * time.Second,
	ResetTime: 3 * time.Second,
	Line:      "rts",
	Polarity:  "high",
	Ready:     "none",
}
