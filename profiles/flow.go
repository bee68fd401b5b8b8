package profiles

// Flow says how the screen changes from frame to frame.
type Flow struct {
	Mode  string  `key:"mode" choices:"frozen|independent" help:"or <independent>, a new screen every frame"`
	Speed float64 `key:"speed" unit:"speed" range:"[0,1e4]" help:"the wind"`
	// DirectionDeg is where the pattern moves: toward higher columns at 0,
	// higher rows at 90.
	DirectionDeg  float64  `key:"direction_deg" unit:"degrees" range:"[-720,720]" help:"the pattern moves toward higher columns at 0, and higher rows at 90"`
	TimeStep      TimeStep `key:"time_step" help:"emulated time a screen. <'realtime'> is the frame period of the (first) panel"`
	Interpolation string   `key:"interpolation" choices:"cubic|nearest" help:"moves smoothly but dims the finest detail; <nearest> keeps it and jitters by half a pixel"`
	// BoilingTime is 0 for a pattern that only moves.
	BoilingTime float64 `key:"boiling_time" unit:"time" range:"[0,1e9]" absent:"none" help:"the time over which a layer's correlation with itself falls to 1/e"`
	// Layers, if there are any, take the place of Speed and DirectionDeg.
	Layers []Layer `key:"layers" most:"64" help:"a list of <{ weight, speed, direction_deg }> in place of the one wind. A weight, 1 by default, is a relative share of the phase variance"`
}

// Layer is one sheet of turbulence with its own wind.
type Layer struct {
	// Weight is the layer's share of the phase variance, relative to the others.
	Weight       float64 `key:"weight" range:"(0,1e30]"`
	Speed        float64 `key:"speed" unit:"speed" range:"[0,1e4]"`
	DirectionDeg float64 `key:"direction_deg" unit:"degrees" range:"[-720,720]"`
}

// TimeStep is the emulated time between frames: Seconds, or with Realtime the
// panel's frame period.
type TimeStep struct {
	Seconds  float64
	Realtime bool
}

var defaultFlow = Flow{Mode: "frozen", Speed: 5, TimeStep: TimeStep{Seconds: 1e-3}, Interpolation: "cubic"}

// AllLayers returns Layers, or the one layer that Speed and DirectionDeg describe.
func (f Flow) AllLayers() []Layer {
	if len(f.Layers) > 0 {
		return f.Layers
	}
	return []Layer{{Weight: 1, Speed: f.Speed, DirectionDeg: f.DirectionDeg}}
}

func (*Flow) idleRules() []idleRule {
	return []idleRule{
		unless("flow.mode", "frozen", "flow.speed", "flow.direction_deg", "flow.interpolation", "flow.boiling_time", "flow.layers"),
		{[]string{"flow.speed", "flow.direction_deg"}, "flow.layers", func(s *Settings) bool { return len(s.Flow.Layers) > 0 }},
	}
}
