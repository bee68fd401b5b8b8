package theory

import (
	"math"

	"gonum.org/v1/gonum/interp"

	"github.com/slmrun/slmrun/screens"
)

// A Layer is a sheet of frozen flow.
type Layer struct {
	// Share is its part of the phase variance, and X and Y how far it moves in a step.
	Share, X, Y float64
	// Decay is the log of its correlation with itself a step later, negated; 0 without boiling.
	Decay float64
}

// A Correlation is that between a figure of one screen and of another so many steps later.
type Correlation func(steps float64) float64

// Independent is the correlation of independent screens.
func Independent(float64) float64 { return 0 }

// Mean returns the mean correlation of all pairs among n screens in a row, each
// with itself too. That is the variance of their mean over the variance of one.
func (c Correlation) Mean(n float64) float64 {
	sum := n
	for lag := 1.0; lag < n; {
		stride := math.Ceil(min(lag/50, n-lag)) // long lags are taken in groups
		middle := lag + (stride-1)/2
		sum += 2 * stride * (n - middle) * c(middle)
		lag += stride
	}
	return min(sum/(n*n), 1)
}

// DetailCorrelation is that of a figure which the fine detail decides. It lasts
// while two screens share some of the pattern.
func DetailCorrelation(layers []Layer) Correlation {
	return func(steps float64) float64 {
		var shared float64
		for _, l := range layers {
			moved := min(steps*math.Hypot(l.X, l.Y), 1)
			area := 2 / math.Pi * (math.Acos(moved) - moved*math.Sqrt(1-moved*moved))
			shared += l.Share * math.Sqrt(area) * math.Exp(-l.Decay*steps)
		}
		return shared * shared
	}
}

// TiltCorrelation is that of a figure which goes with the square of the tilt, as the
// long exposure's width does. For Kolmogorov's spectrum it falls only as the power
// −2/3 of the distance, so that no run is long enough for blocks of it to be independent.
func (m *Model) TiltCorrelation(layers []Layer) Correlation {
	if m.RemovedModes >= 3 || layers == nil {
		return DetailCorrelation(layers)
	}
	along, across := m.tiltCovariances()
	return func(steps float64) float64 {
		var xx, xy, yy float64 // the correlation matrix of the two tilts
		for _, l := range layers {
			logMoved := math.Log(steps*math.Hypot(l.X, l.Y) + 1e-9)
			share := l.Share * math.Exp(-l.Decay*steps)
			sin, cos := math.Sincos(math.Atan2(l.Y, l.X))
			a, b := share*along.Predict(logMoved), share*across.Predict(logMoved)
			xx, xy, yy = xx+a*cos*cos+b*sin*sin, xy+(a-b)*sin*cos, yy+a*sin*sin+b*cos*cos
		}
		return (xx*xx + 2*xy*xy + yy*yy) / 2
	}
}

// tiltCovariances returns the correlation of the tilt along the wind and across it,
// against the log of the distance moved. The difference in phase across one diameter
// stands for the tilt, whose variance it has within 3 %.
func (m *Model) tiltCovariances() (along, across *interp.PiecewiseLinear) {
	d := func(r float64) float64 { return screens.StructureFunction(m.Spectrum, r) }
	variance := d(1)
	logs, alongs, acrosses := []float64{-7}, []float64{1}, []float64{1}
	for logMoved := -4.0; logMoved < 12; logMoved += 0.5 {
		moved := math.Exp(logMoved)
		base, middle := max(1, moved/8), d(moved) // a longer base keeps the digits of a second difference
		logs = append(logs, logMoved)
		alongs = append(alongs, (d(moved+base)+d(moved-base)-2*middle)/(2*base*base*variance))
		acrosses = append(acrosses, (d(math.Hypot(moved, base))-middle)/(base*base*variance))
	}
	along, across = new(interp.PiecewiseLinear), new(interp.PiecewiseLinear)
	_, _ = along.Fit(logs, alongs), across.Fit(logs, acrosses) // which have no error to give
	return along, across
}
