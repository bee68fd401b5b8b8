package scene

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
)

// Conditions say how strong and how fast the turbulence of all planes together is.
type Conditions struct {
	// R0 is in m. It is +Inf in vacuum, and 0 for a file's screens of unknown strength.
	R0 float64
	// Effective says that R0 is no setting, but the lag at which the phase's mean
	// squared difference is 6.88 rad². That is so for the oceanic spectrum and a table.
	Effective bool
	// Tau0 is the coherence time in s, and Greenwood the frequency in Hz, that the
	// winds give. Both are 0 where no wind carries the screens.
	Tau0, Greenwood float64
}

// Conditions returns the conditions at a frame, with the sweep and the changes applied.
func (sc *Scene) Conditions(frame int64) (c Conditions, err error) {
	var air []carriedLayer
	isKolmogorov, isCarried := true, true
	for i := range sc.Planes {
		s := sc.SettingsAt(frame, i+1)
		t := s.Turbulence
		if s.Screens.Method == "file" && s.Screens.FileR0 == 0 {
			return Conditions{}, nil
		}
		if !t.Enabled || math.IsInf(t.R0, 1) {
			continue
		}
		c.R0 += math.Pow(t.R0, -exponent(&t))
		c.Effective = t.Spectrum == "oceanic" || t.Spectrum == "table"
		isKolmogorov = !c.Effective && math.Abs(t.Alpha-5.0/3) < 1e-3
		isCarried = sc.IsCarried(i)
		layers, err := sc.carriedLayers(s)
		if err != nil {
			return c, err
		}
		air = append(air, layers...)
	}
	if air == nil {
		return Conditions{R0: math.Inf(1)}, nil
	}
	overall := sc.SettingsAt(frame, 0).Turbulence
	c.R0 = math.Pow(c.R0, -1/exponent(&overall))
	if c.Effective {
		c.R0 = reach(link.StructureAtR0, func(r float64) (sum float64) {
			for _, l := range air {
				sum += l.share * screens.StructureFunction(l.spectrum, r)
			}
			return sum
		})
	}
	if isCarried {
		c.Tau0, c.Greenwood = timesOf(air, isKolmogorov)
	}
	return c, nil
}

// A carriedLayer is a share of a plane's turbulence, on its wind.
type carriedLayer struct {
	spectrum         screens.Spectrum
	r0, share, speed float64
}

func (sc *Scene) carriedLayers(s *profiles.Settings) (layers []carriedLayer, err error) {
	spectrum, err := sc.spectrum(s)
	var total float64
	for _, l := range s.Flow.AllLayers() {
		total += l.Weight
	}
	for _, l := range s.Flow.AllLayers() {
		layers = append(layers, carriedLayer{spectrum, s.Turbulence.R0, l.Weight / total, l.Speed})
	}
	return layers, err
}

// timesOf returns τ0 and the Greenwood frequency. With Kolmogorov's exponent they
// are the customary ones, which ignore the outer and inner scales. Otherwise they
// follow from their definitions and from D(τ), the structure function in time.
func timesOf(air []carriedLayer, isKolmogorov bool) (tau0, greenwood float64) {
	if isKolmogorov {
		var sum float64
		for _, l := range air {
			sum += l.share * math.Pow(l.speed/l.r0, 5.0/3)
		}
		tau0 = link.CoherenceTime(1, math.Pow(sum, 0.6))
		greenwood = link.GreenwoodFrequency(tau0)
	} else {
		structure := func(delay float64) (sum float64) {
			for _, l := range air {
				sum += l.share * screens.StructureFunction(l.spectrum, l.speed*delay)
			}
			return sum
		}
		tau0 = reach(1, structure)
		// A servo of time constant T leaves ½∫D(Tx) e^(−x) dx, here summed in √x.
		greenwood = 1 / (2 * math.Pi * reach(1, func(constant float64) float64 {
			return quad.Fixed(func(u float64) float64 { return structure(constant*u*u) * u * math.Exp(-u*u) }, 0, 4, 12, nil, 0)
		}))
	}
	if math.IsInf(tau0, 1) {
		return 0, 0
	}
	return tau0, greenwood
}

// reach returns the x at which a rising function has a level, or +Inf if it never
// has. It takes secants in logarithms, where a power law is a straight line.
func reach(level float64, f func(x float64) float64) float64 {
	const mostSteps, longestStep, tolerance = 40, 3, 1e-6
	miss := func(logX float64) float64 { return math.Log(f(math.Exp(logX)) / level) }
	x, slope := math.Log(1e-3), 5.0/3
	y := miss(x)
	for range mostSteps {
		if math.Abs(y) < tolerance {
			return math.Exp(x)
		}
		if math.IsInf(y, -1) {
			break
		}
		step := min(max(-y/slope, -longestStep), longestStep)
		next := miss(x + step)
		x, y, slope = x+step, next, max((next-y)/step, 1e-3)
	}
	return math.Inf(1)
}

// Times returns τ0 and the Greenwood frequency in words, or "" if there are none.
func (c Conditions) Times() string {
	if c.Tau0 == 0 {
		return ""
	}
	return fmt.Sprintf("τ0 = %s, Greenwood frequency %s", link.FormatTime(c.Tau0), link.FormatFrequency(c.Greenwood))
}

// String returns Times, after any effective r0.
func (c Conditions) String() string {
	if !c.Effective {
		return c.Times()
	}
	return strings.TrimSuffix("effective r0 = "+link.FormatLengthTo(3, c.R0)+", "+c.Times(), ", ")
}
