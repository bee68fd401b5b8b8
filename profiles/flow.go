package profiles

// Flow says how the screen changes from frame to frame.
type Flow struct {
	Mode  string  `key:"mode" choices:"frozen|independent" help:"or <independent>, a new screen every frame"`
	Speed float64 `key:"speed" unit:"speed" range:"[0,1e4]" help:"the wind"`
	// DirectionDeg is where the pattern moves: toward higher columns at 0,
	// higher rows at 90.
	DirectionDeg  float64  `key:"direction_deg" unit:"degrees" range:"[-720,720]" help:"the pattern moves toward higher columns at 0, and higher rows at 90"`
	TimeStep      TimeStep `key:"time_step" help:"emulated time a screen. <'realtime'> is the frame period of the (first) panel"`
	Interpolation string   `key:"interpolation" choices:"cubic|nearest" help:"moves smoothly but dims the finest detail, and the halo beyond 0.3 cycles a pixel; <nearest> keeps it and jitters by half a pixel"`
	// BoilingTime is 0 for a pattern that only moves.
	BoilingTime float64 `key:"boiling_time" unit:"time" range:"[0,1e9]" absent:"none" help:"the time over which a layer's correlation with itself falls to 1/e"`
	Boiling     string  `key:"boiling" choices:"uniform|eddy" help:"all scales boil at one rate; with <eddy>, <boiling_time> holds at the aperture's scale and falls as scale^(2/3)"`
	Generator   int     `key:"generator" range:"[1,2]" help:"1 gives the frames of format version 1, whose low orders can be foretold. It is what a record without this key means"`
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

var defaultFlow = Flow{Mode: "frozen", Speed: 5, TimeStep: TimeStep{Seconds: 1e-3}, Interpolation: "cubic", Boiling: "uniform", Generator: 2}

// AllLayers returns Layers, or the one layer that Speed and DirectionDeg describe.
func (f Flow) AllLayers() []Layer {
	if len(f.Layers) > 0 {
		return f.Layers
	}
	return []Layer{{Weight: 1, Speed: f.Speed, DirectionDeg: f.DirectionDeg}}
}

// BoilsByEddy reports whether each size of eddy boils at a rate of its own.
func (f Flow) BoilsByEddy() bool {
	return f.Mode == "frozen" && f.BoilingTime > 0 && f.Boiling == "eddy"
}

func (f *Flow) settle(s *Settings, _ warner) error {
	if s.Replay && !s.IsSet("flow.generator") {
		f.Generator = 1 // the record was written before there was a choice
	}
	if f.Generator == 1 && f.BoilsByEddy() {
		return s.Errorf("flow.boiling", `= "eddy" needs flow.generator = 2; generator 1 boils all scales at one rate`)
	}
	return nil
}

func (*Flow) idleRules() []idleRule {
	return []idleRule{
		unless("flow.mode", "frozen", "flow.speed", "flow.direction_deg", "flow.interpolation", "flow.boiling_time", "flow.boiling", "flow.layers"),
		without("flow.boiling_time", "flow.boiling"),
		{[]string{"flow.speed", "flow.direction_deg"}, "flow.layers", func(s *Settings) bool { return len(s.Flow.Layers) > 0 }},
	}
}
