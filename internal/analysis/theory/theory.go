// Package theory says what a camera in the focus should see of a thin screen of
// turbulence, for any spectrum, with or without its first Zernike modes.
//
// Lengths are in diameters of the aperture, D, and angles in λ/D. A strength
// multiplies the spectrum, so 1 is the turbulence as it was described.
package theory

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/interp"

	"github.com/slmrun/slmrun/internal/compute/bisect"
	"github.com/slmrun/slmrun/screens"
)

// MostRemovedModes is where the integrals would begin to take seconds.
const MostRemovedModes = 136

// Turbulence describes the screens and the light that meets them.
type Turbulence struct {
	Spectrum screens.Spectrum
	// RemovedModes is the Noll index of the last mode that is taken out.
	RemovedModes int
	Beam         Beam
}

// A Model is not for concurrent use.
type Model struct {
	Turbulence
	logStructure interp.PiecewiseLinear // log D against log r
	removal      *removal               // nil unless more than piston is removed
	pairs        []lagPairs             // made when first used
}

// The span of the table of the structure function.
const shortestLag, longestLag = 1e-4, 4.0

// New tabulates the structure function.
func New(t Turbulence) (*Model, error) {
	if t.RemovedModes > MostRemovedModes {
		return nil, fmt.Errorf("there is theory for up to %d removed modes, not %d", MostRemovedModes, t.RemovedModes)
	}
	m := &Model{Turbulence: t}
	var logLags, logs []float64
	for logLag := math.Log(shortestLag); logLag < math.Log(longestLag); logLag += 0.125 {
		logLags = append(logLags, logLag)
		logs = append(logs, math.Log(max(screens.StructureFunction(t.Spectrum, math.Exp(logLag)), 1e-300)))
	}
	if err := m.logStructure.Fit(logLags, logs); err != nil {
		return nil, err
	}
	if t.RemovedModes > 1 {
		m.removal = newRemoval(m)
	}
	return m, nil
}

// Structure returns D(r) in rad², before any mode is removed.
func (m *Model) Structure(r float64) float64 {
	if r < shortestLag {
		return m.Structure(shortestLag) * r * r / (shortestLag * shortestLag)
	}
	return math.Exp(m.logStructure.Predict(math.Log(r)))
}

// friedStructure is D(r0), in rad².
const friedStructure = 6.883877

// DOverR0 returns the aperture over the lag at which D(r) is 6.88 rad². It serves
// for a spectrum that has no r0 of its own, and is NaN if no lag up to 4 D has that.
func (m *Model) DOverR0(strength float64) float64 {
	below := func(lag float64) bool { return strength*m.Structure(lag) < friedStructure }
	if below(longestLag) {
		return math.NaN()
	}
	return 1 / bisect.Log(math.Log(shortestLag), math.Log(longestLag), 50, below)
}

// A point is a place in the aperture, with what the removed modes need of it.
type point struct {
	x, y float64
	// modes holds Z_j here for each removed mode, and cofactors Σ_k C_jk Z_k − 2 g_j: the
	// two factors of each term in the formula of removal.
	modes, cofactors []float64
}

func (m *Model) pointAt(x, y float64) point {
	p := point{x: x, y: y}
	if m.removal != nil {
		m.removal.describe(&p)
	}
	return p
}

// between returns the mean squared difference in phase between two points, once
// the modes are removed.
func (m *Model) between(p, q point) float64 {
	d := m.Structure(math.Hypot(p.x-q.x, p.y-q.y))
	for j := range p.modes {
		d += (p.modes[j] - q.modes[j]) * (p.cofactors[j] - q.cofactors[j])
	}
	return d
}

// halton returns element i of the low-discrepancy sequence of a prime base, in (0, 1).
func halton(i, base int) (value float64) {
	for share, rest := 1.0, i+1; rest > 0; rest /= base {
		share /= float64(base)
		value += share * float64(rest%base)
	}
	return value
}
