package analysis

import "math"

// Running sums up the Figures of a run so far, in constant memory. Its zero value
// is ready, and it is not for concurrent use.
type Running struct {
	flat, onAxis, column, row Moments
	saturated                 int64
}

// A Summary is a first look at a run. It takes no account of noise or of the size
// of the pixels, as [View.Measure] does. A figure is nil until there are images for it.
type Summary struct {
	// Screens and Flats count the images, and Saturated those with a pixel at full scale.
	Screens   int64 `json:"screens"`
	Flats     int64 `json:"flats"`
	Saturated int64 `json:"saturated"`
	// Strehl is the mean light on the axis, over that of the flats.
	Strehl *float64 `json:"strehl"`
	// WanderPx is the rms distance of the centroid from its mean, in the camera's pixels.
	WanderPx *float64 `json:"wander_px"`
	// Scintillation is the variance of the light on the axis, over its squared mean.
	Scintillation *float64 `json:"scintillation"`
}

// Add takes the figures of one more image, with turbulence or without.
func (r *Running) Add(f Figures, flat bool) {
	if f.Saturated > 0 {
		r.saturated++
	}
	if flat {
		r.flat.Add(f.OnAxis)
		return
	}
	r.onAxis.Add(f.OnAxis)
	r.column.Add(f.Column)
	r.row.Add(f.Row)
}

// Restart forgets the screens, as when the turbulence changes, and keeps the flats.
func (r *Running) Restart() { *r = Running{flat: r.flat} }

// Summary returns the figures so far.
func (r *Running) Summary() Summary {
	s := Summary{Screens: int64(r.onAxis.count), Flats: int64(r.flat.count), Saturated: r.saturated}
	if s.Screens > 0 && r.flat.mean > 0 {
		s.Strehl = new(r.onAxis.mean / r.flat.mean)
	}
	if s.Screens > 1 {
		s.WanderPx = new(math.Sqrt(r.column.variance() + r.row.variance()))
	}
	if s.Screens > 1 && r.onAxis.mean > 0 {
		s.Scintillation = new(r.onAxis.variance() / (r.onAxis.mean * r.onAxis.mean))
	}
	return s
}
