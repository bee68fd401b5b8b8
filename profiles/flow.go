package profiles

// Flow says how the screen changes from frame to frame.
type Flow struct {
	Mode  string  `key:"mode" choices:"frozen|independent"`
	Speed float64 `key:"speed" unit:"speed" range:"[0,1e4]"`
	// DirectionDeg is where the pattern moves: toward higher columns at 0,
	// higher rows at 90.
	DirectionDeg  float64  `key:"direction_deg" unit:"degrees" range:"[-720,720]"`
	TimeStep      TimeStep `key:"time_step"`
	Interpolation string   `key:"interpolation" choices:"cubic|nearest"`
	// BoilingTime is 0 for a pattern that only moves.
	BoilingTime float64 `key:"boiling_time" unit:"time" range:"[0,1e9]"`
	// Layers, if there are any, take the place of Speed and DirectionDeg.
	Layers []Layer `key:"layers" most:"64"`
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
