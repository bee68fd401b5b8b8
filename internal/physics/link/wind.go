package link

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

// A Wind blows across the line of sight.
type Wind struct {
	Speed        float64 // m/s
	DirectionDeg float64
}

func (w Wind) vector() complex128 { return cmplx.Rect(w.Speed, w.DirectionDeg*math.Pi/180) }

// WithBufton returns a slant profile with Bufton's wind. At the altitude h, a
// distance s from a telescope that turns at slew rad/s, its speed is
//
//	ground + 30 m/s · exp(−((h − 9400 m)/4800 m)²) + slew·s.
func (p Profile) WithBufton(ground, slew float64) (Profile, error) {
	if !p.slant {
		return p, errors.New(`path.wind = "bufton" goes by altitude, so it needs "hufnagel_valley" or a table of altitudes`)
	}
	cos := p.cosZenith
	p.wind = func(s float64) Wind {
		fromJetStream := (s*cos - 9400) / 4800
		return Wind{Speed: ground + 30*math.Exp(-fromJetStream*fromJetStream) + slew*s}
	}
	return p, nil
}

// Winds shares the link's air out among the planes that Planes gave, in order
// and by strength, and joins each plane's part into so many layers at most. A
// layer's At is its position, and its Strength its share of the plane's.
//
// The layers together have the link's ∫Cn² v^(5/3) ds and ∫Cn² s^(5/3) ds, and so
// its τ0, Greenwood frequency and isoplanatic angle.
func (l *Link) Winds(planes []Plane, most int) [][]Layer {
	const rounding = 1e-9 // of a plane's strength
	out := make([][]Layer, len(planes))
	air := slices.Clone(l.slices)
	for n := range planes {
		i := len(planes) - 1 - n // from the telescope outward, as the slices are
		if l.Uplink {
			i = n
		}
		strength := strengthOf(planes[i].R0, l.Wavelength)
		var part []slice
		for wanted := strength; wanted > rounding*strength && len(air) > 0; {
			piece := air[0]
			piece.strength = min(piece.strength, wanted)
			wanted -= piece.strength
			air[0].strength -= piece.strength
			if air[0].strength <= 0 {
				air = air[1:]
			}
			if piece.strength > rounding*strength {
				part = append(part, piece)
			}
		}
		for _, p := range joinAlike(part, most) {
			out[i] = append(out[i], Layer{l.position(p.s), p.strength / strength, p.wind})
		}
	}
	return out
}

// MeanWind returns the link's mean of v^(5/3), to the power 3/5, in m/s.
func (l *Link) MeanWind() float64 {
	if len(l.slices) == 0 {
		return 0
	}
	return join(l.slices).wind.Speed
}

// joinAlike joins neighbours until so many are left, always the two that lose
// least of the variance of the wind by it (Ward's rule).
func joinAlike(air []slice, most int) []slice {
	const mostCompared = 256
	var out []slice
	for chunk := range slices.Chunk(air, len(air)/mostCompared+1) {
		out = append(out, join(chunk))
	}
	for len(out) > most {
		best, least := 0, math.Inf(1)
		for i, b := range out[1:] {
			a := out[i]
			difference := cmplx.Abs(a.wind.vector() - b.wind.vector())
			if loss := a.strength * b.strength / (a.strength + b.strength) * difference * difference; loss < least {
				best, least = i, loss
			}
		}
		out = slices.Replace(out, best, best+2, join(out[best:best+2]))
	}
	return out
}

// join returns one slice with the strength of several, and with their means of
// s^(5/3) and v^(5/3). Its wind has the direction of their mean wind.
func join(air []slice) slice {
	if len(air) == 1 {
		return air[0]
	}
	var strength, distance, speed float64
	var mean complex128
	for _, p := range air {
		strength += p.strength
		distance += p.strength * math.Pow(p.s, 5.0/3)
		speed += p.strength * math.Pow(p.wind.Speed, 5.0/3)
		mean += complex(p.strength, 0) * p.wind.vector()
	}
	return slice{
		s: min(math.Pow(distance/strength, 0.6), air[len(air)-1].s), strength: strength,
		wind: Wind{math.Pow(speed/strength, 0.6), math.Mod(cmplx.Phase(mean)*180/math.Pi+360, 360)},
	}
}

// CoherenceTime returns τ0 in s, the delay over which the phase at a point changes
// by 1 rad rms. The wind is the layers' mean of v^(5/3), to the power 3/5.
func CoherenceTime(r0, wind float64) float64 { return math.Pow(StructureAtR0, -0.6) * r0 / wind }

// GreenwoodFrequency returns the bandwidth, in Hz, at which a first-order servo
// leaves 1 rad². With the time constant T that residual is Γ(8/3)/2 · (T/τ0)^(5/3).
func GreenwoodFrequency(coherenceTime float64) float64 {
	return math.Pow(math.Gamma(8.0/3)/2, 0.6) / (2 * math.Pi * coherenceTime)
}
