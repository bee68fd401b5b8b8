package profiles

import "time"

// Trigger says how the camera is fired.
type Trigger struct {
	Mode string `key:"mode" choices:"none|line|bytes|handshake|external" help:"or <line>, <bytes>, <handshake>, <external>"`
	// Port is a device name or a USB serial number.
	Port string `key:"port" help:"a device, a USB serial number, or <'virtual'> for the virtual bench's camera"`
	Baud int    `key:"baud" range:"[50,2e7]" help:"of the serial port"`
	// Latency is the time from a swap to the start of scan-out; nil leaves it to the panel.
	Latency *time.Duration `key:"latency" unit:"time" range:"[0,60]" absent:"two refreshes on a monitor, else 0" help:"from the swap to the start of scan-out. <slmrun calibrate settle> measures it"`
	// Settle is the wait for the liquid crystal after scan-out.
	Settle time.Duration `key:"settle" unit:"time" range:"[0,3600]" help:"the wait for the liquid crystal, after scan-out"`
	// Exposure is how long a frame is held after the trigger.
	Exposure time.Duration `key:"exposure" unit:"time" range:"[0,86400]" help:"how long a frame is held after its trigger"`
	Pulse    time.Duration `key:"pulse" unit:"time" range:"[1e-6,60]" help:"the pulse's width"`
	// Timeout is the longest wait for the device.
	Timeout time.Duration `key:"timeout" unit:"time" range:"[1e-3,86400]" help:"the longest wait for the device"`
	// ResetTime is how long a board may be deaf after its port is opened.
	ResetTime time.Duration `key:"reset_time" unit:"time" range:"[0,60]" help:"how long a board may be deaf after its port is opened"`
	Line      string        `key:"line" choices:"rts|dtr" help:"or <dtr>"`
	Polarity  string        `key:"polarity" choices:"high|low" help:"the pulse asserts the line; or <low>"`
	Ready     string        `key:"ready" choices:"none|cts|dsr" help:"<cts> or <dsr>: an input that is asserted while the camera can take a trigger"`
	// OnBytes and OffBytes are written as a string or as a list of numbers.
	OnBytes  []byte `key:"on_bytes" range:"[0,255]" most:"256" help:"for <bytes>, what starts the pulse: a string or a list of numbers"`
	OffBytes []byte `key:"off_bytes" range:"[0,255]" most:"256" help:"what ends it"`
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

func (*Trigger) idleRules() []idleRule {
	return []idleRule{
		unless("trigger.mode", "line bytes handshake external", "trigger.port"),
		unless("trigger.mode", "bytes", "trigger.on_bytes", "trigger.off_bytes"),
		unless("trigger.mode", "line", "trigger.line"),
	}
}
