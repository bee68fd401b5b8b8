package taylor

import (
	"fmt"
	"math"
	"sort"
)

// Wind carries a layer.
type Wind struct {
	// Speed is in m/s.
	Speed float64
	// DirectionDeg is where the pattern goes: toward higher columns at 0, and
	// toward higher rows at 90.
	DirectionDeg float64
}

// velocity returns the wind as x + iy in pixels a step.
func (w Wind) velocity(timeStep, pitch float64) (complex128, error) {
	pixels := w.Speed * timeStep / pitch
	if !(pixels >= 0 && pixels < farthest) {
		return 0, fmt.Errorf("a wind of %g m/s is %g px a step; it must be from 0 to %.2g", w.Speed, pixels, float64(farthest))
	}
	sin, cos := math.Sincos(w.DirectionDeg * math.Pi / 180)
	if math.IsNaN(sin) {
		return 0, fmt.Errorf("a wind cannot have the direction %g°", w.DirectionDeg)
	}
	return complex(pixels*cos, pixels*sin), nil
}

// Positions are kept in ticks. That makes a shift which is whole but for
// rounding exactly whole, and leaves room for ±farthest pixels.
const (
	tickBits = 16
	farthest = 1 << (62 - tickBits)
)

func ticks(pixels float64) int64 {
	return int64(math.Round(math.Remainder(pixels, 2*farthest) * (1 << tickBits)))
}

// track is a layer's travel, in legs of constant wind.
type track []leg

// leg rules the steps from first on. The layer is at origin at the step anchor.
type leg struct {
	first, anchor    int64
	origin, velocity complex128
}

// before returns the legs that begin before a step, and always the first.
func (t track) before(step int64) track {
	return t[:max(sort.Search(len(t), func(i int) bool { return t[i].first >= step }), 1)]
}

// at returns how far the layer has moved, in pixels. It is worked out from the
// step, never accumulated, so it does not depend on the steps visited.
func (t track) at(step int64) complex128 {
	legs := t.before(step + 1)
	l := legs[len(legs)-1]
	return l.origin + l.velocity*complex(float64(step-l.anchor), 0)
}

// turn has the layer reach the given step from the one before at a new velocity.
func (t track) turn(step int64, velocity complex128) track {
	if step <= 0 {
		return append(t[:0], leg{velocity: velocity})
	}
	t = t.before(step)
	if t[len(t)-1].velocity == velocity {
		return t
	}
	return append(t, leg{step, step - 1, t.at(step - 1), velocity})
}
