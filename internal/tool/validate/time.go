package validate

import (
	"cmp"
	"context"
	"image"
	"math"
	"math/cmplx"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/taylor"
)

// layer has its share of the variance, and its velocity as x + iy in pixels a step.
type layer struct {
	share    float64
	velocity complex128
}

func layersOf(c *taylor.Config) (layers []layer) {
	total := 0.0
	for _, l := range c.Layers {
		total += l.Weight
	}
	for _, l := range c.Layers {
		layers = append(layers, layer{l.Weight / total, cmplx.Rect(l.Speed*c.TimeStep/c.Screens.Aperture.Pitch(), l.DirectionDeg*math.Pi/180)})
	}
	return layers
}

func (t *trial) layers() []layer { return layersOf(&t.config) }

// meanSpeed is in pixels a step.
func meanSpeed(layers []layer) (speed float64) {
	for _, l := range layers {
		speed += l.share * cmplx.Abs(l.velocity)
	}
	return speed
}

func wholePixels(moved complex128) image.Point {
	return image.Pt(int(math.Round(real(moved))), int(math.Round(imag(moved))))
}

// offset returns how far a layer is shown to have moved by a step.
func (t *trial) offset(l layer, step int64) complex128 {
	place := func(velocity float64) float64 {
		const ticks = 1 << 16 // a flow's positions are multiples of a pixel over this
		pixels := math.Round(velocity*float64(step)*ticks) / ticks
		if t.config.Interpolation == taylor.Nearest {
			return math.Floor(pixels + 0.5)
		}
		return pixels
	}
	return complex(place(real(l.velocity)), place(imag(l.velocity)))
}

// delays returns lags in steps that double, from where the screen has changed
// enough to measure until it has crossed the aperture or boiled away.
func (t *trial) delays() []int64 {
	speed := meanSpeed(t.layers())
	least := 0.1 // px
	if t.config.Interpolation == taylor.Nearest {
		least = 1
	}
	first, last := least/speed, float64(t.diameter())/speed
	if boiling := t.config.BoilingTime / t.config.TimeStep; boiling > 0 {
		first, last = min(first, boiling/64), min(last, boiling)
	}
	const farthest = 1e12
	if first > farthest {
		return []int64{1, momentsStep}
	}
	delays := []int64{int64(math.Ceil(first))}
	for delay := delays[0]; float64(delay) < min(last, farthest) || len(delays) < 3; {
		delay *= 2
		delays = append(delays, delay)
	}
	return delays
}

// view is a lattice on which a screen is compared with a later one.
type view struct {
	*stats.Residual
	before, after []float32
	covariances   map[lagIn]float64
}

type lagIn struct {
	medium *stats.Medium
	lag    image.Point
}

// covariance returns the residual's covariance in a medium, at whole lags.
func (v *view) covariance(medium *stats.Medium) stats.Structure {
	return func(lag image.Point) float64 {
		key := lagIn{medium, lag}
		if _, known := v.covariances[key]; !known {
			v.covariances[key] = v.Covariance(medium, float64(lag.X), float64(lag.Y))
		}
		return v.covariances[key]
	}
}

// newView ignores the modes up to a Noll index, as far as the lattice resolves
// them, and the removed ones. It returns nil if it cannot resolve those.
func (t *trial) newView(diameter, ignored int) *view {
	removed := max(t.config.RemoveModes, min(ignored, zernike.MostFitted(diameter-2)))
	lattice := stats.NewLattice(t.region(), diameter, max(32, 8*zernike.Order(removed)))
	residual, err := stats.NewResidual(lattice, removed)
	if err != nil {
		return nil
	}
	size := lattice.Across * lattice.Across
	return &view{residual, kernels.Floats(size), kernels.Floats(size), map[lagIn]float64{}}
}

// change is the residual of the difference between a screen and a later one,
// which is read a shift further on.
type change struct {
	*Comparison
	view     *view
	shift    image.Point
	expected []float64 // at each moment
}

func (t *trial) newChange(v *view, delay int64, shift image.Point) change {
	ch := change{&Comparison{Steps: delay, Time: float64(delay) * t.config.TimeStep}, v, shift, make([]float64, len(t.steps))}
	boiled, lost := boiledAway(&t.config, t.medium, ch.Time)
	covariance, forgotten := v.covariance(t.medium), v.covariance(boiled)
	kept := func(lag image.Point) float64 { return covariance(lag) - lost*forgotten(lag) }
	var here image.Point
	var theory, scale float64
	for _, l := range t.layers() {
		for moment, step := range t.steps {
			a, b := t.offset(l, step), t.offset(l, step+delay)
			ch.expected[moment] += l.share * (stats.NewBlur(a, a).Average(covariance, here) + stats.NewBlur(b, b).Average(covariance, here) -
				2*stats.NewBlur(a, b).Average(kept, here.Sub(shift)))
		}
		moved := l.velocity * complex(float64(delay), 0)
		x, y := real(moved)-float64(shift.X), imag(moved)-float64(shift.Y)
		theory += 2 * l.share * (covariance(here) - v.Covariance(t.medium, x, y) + lost*v.Covariance(boiled, x, y))
		scale += l.share * (t.medium.At(min(cmplx.Abs(moved), float64(t.diameter())), 0)*slip + lost*boiled.At(float64(t.diameter()), 0)*cancellation)
	}
	ch.expect(theory, t.mean(ch.expected), scale+t.rounding)
	return ch
}

// slip is the share of D(distance moved) by which the flow may fail to be rigid.
const slip = 3e-5

// prepareTime sets up the temporal structure function.
func (t *trial) prepareTime(ctx context.Context) error {
	if t.config.Independent {
		return nil
	}
	var changes []change
	// Piston is unspecified, so it is always taken out.
	delays, views := t.delays(), []*view{t.newView(t.diameter(), 1), t.newView(t.diameter()/2, zernike.QuinticModes)}
	for _, delay := range delays {
		if whole := views[0]; whole != nil && ctx.Err() == nil {
			ch := t.newChange(whole, delay, image.Point{})
			changes, t.Temporal = append(changes, ch), append(t.Temporal, ch.Comparison)
		}
	}
	// That is blind to the wind's direction, and tilt makes it scatter. So a smaller
	// lattice follows the fine detail of each layer, while it stays in the aperture.
	for i, l := range t.layers() {
		for _, delay := range slices.Backward(delays) {
			shift := wholePixels(l.velocity * complex(float64(delay), 0))
			if half := views[1]; half != nil && ctx.Err() == nil && length(shift) <= float64(t.diameter())/4 && half.Fits(shift) {
				ch := t.newChange(half, delay, shift)
				ch.Layer, ch.Lag = i+1, []int{shift.X, shift.Y}
				changes, t.Following = append(changes, ch), append(t.Following, ch.Comparison)
				break
			}
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.Steps, b.Steps) })
	views = slices.DeleteFunc(views, func(v *view) bool { return v == nil })

	t.samplers = append(t.samplers, func(flow *taylor.Flow, _ []float32, moment int) {
		for _, v := range views {
			v.Take(v.before, flow, image.Point{})
		}
		for _, ch := range changes {
			v := ch.view
			flow.MoveTo(t.steps[moment] + ch.Steps)
			v.Take(v.after, flow, ch.shift)
			kernels.AddScaled(v.after, v.before, -1)
			ch.excess.Add(v.Measure(v.after) - ch.expected[moment])
		}
	})
	return ctx.Err()
}
