package validate

import (
	"context"
	"fmt"
	"io"

	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/screens"
)

// The paper draws so many screens, so many pixels across.
const (
	PaperScreens = 1000
	PaperPixels  = 256
)

const (
	// The aperture's radius R is 1 m. r0 only scales the phase.
	paperDiameter, paperR0 = 2, 2
	// exactTolerance is for the expectation that involves no sampling.
	exactTolerance = 0.001
)

type namedSpectrum struct {
	name string
	screens.Spectrum
}

// paperSpectra are the twelve of the paper's table, three of each family.
var paperSpectra = []namedSpectrum{
	{"α = 1", screens.PowerLaw{R0: paperR0, Alpha: 1}},
	{"α = 5/3", screens.PowerLaw{R0: paperR0}},
	{"α = 2", screens.PowerLaw{R0: paperR0, Alpha: 2}},
	{"von Kármán, L0 = R", screens.PowerLaw{R0: paperR0, OuterScale: 1}},
	{"von Kármán, L0 = 10R", screens.PowerLaw{R0: paperR0, OuterScale: 10}},
	{"von Kármán, L0 = 100R", screens.PowerLaw{R0: paperR0, OuterScale: 100}},
	{"Tatarskii, l0 = R/100", screens.PowerLaw{R0: paperR0, OuterScale: 10, InnerScale: 0.01}},
	{"Tatarskii, l0 = R/50", screens.PowerLaw{R0: paperR0, OuterScale: 10, InnerScale: 0.02}},
	{"Tatarskii, l0 = R/10", screens.PowerLaw{R0: paperR0, OuterScale: 10, InnerScale: 0.1}},
	{"oceanic, ω = −0.08", screens.Oceanic{R0: paperR0, InnerScale: 0.1, Omega: -0.08}},
	{"oceanic, ω = −0.8", screens.Oceanic{R0: paperR0, InnerScale: 0.1, Omega: -0.8}},
	{"oceanic, ω = −8", screens.Oceanic{R0: paperR0, InnerScale: 0.1, Omega: -8}},
}

// Recipe is a method at a level of correction: the number of subharmonics for
// fourier, and of modes for the others.
type Recipe struct {
	Method screens.Method `json:"method"`
	Level  int            `json:"level"`
}

// The paper's methods at their highest levels, and ours.
var (
	bestZernike = Recipe{screens.Zernike, 120}
	bestFourier = Recipe{screens.Fourier, 10}
	bestReplace = Recipe{screens.HybridReplace, 21}
	ourHybrid   = Recipe{screens.Hybrid, 21}
)

var recipes = []Recipe{
	{screens.Zernike, 21}, {screens.Zernike, 55}, bestZernike,
	{screens.Fourier, 0}, {screens.Fourier, 5}, bestFourier,
	{screens.HybridReplace, 3}, {screens.HybridReplace, 10}, bestReplace,
	{screens.HybridKL, 21}, ourHybrid,
}

func (r Recipe) String() string {
	if r.Method == screens.Fourier {
		return fmt.Sprintf("fourier, %d subharmonics", r.Level)
	}
	return fmt.Sprintf("%s, J = %d", r.Method, r.Level)
}

// screens gives more than were asked for to hybrid, whose errors are the smallest,
// and to the best of fourier, whose scatter the control variate does not lower.
func (r Recipe) screens(asked int) int {
	switch r {
	case ourHybrid:
		return 10 * asked
	case bestFourier:
		return 4 * asked
	}
	return asked
}

// Cell is one recipe on one spectrum.
type Cell struct {
	Spectrum string `json:"spectrum"`
	Recipe
	Screens int     `json:"screens"`
	Limit   float64 `json:"limit"`
	Pass    bool    `json:"pass"`
	// SetUp and Screen, a median, are in s. Memory is what the generator holds, in bytes.
	SetUp  float64 `json:"set_up_s"`
	Screen float64 `json:"screen_s"`
	Memory int64   `json:"memory_bytes"`

	// A structure function pools both axes, or both diagonals.
	Structure []*Comparison `json:"structure"`
	TiltFree  []*Comparison `json:"tilt_free_structure"`
	Exact     []*Comparison `json:"exact_structure,omitempty"`
	Orders    []*Comparison `json:"zernike_orders"`
}

// PaperReport is the paper's comparison of methods. It passes if hybrid does.
type PaperReport struct {
	verdict
	Seed     uint64    `json:"seed"`
	Pixels   int       `json:"diameter_px"`
	Findings []Finding `json:"findings"`
	Cells    []*Cell   `json:"cells"`
}

// WriteJSON writes the whole report.
func (r *PaperReport) WriteJSON(w io.Writer) error { return writeJSON(w, r) }

// PaperTotal returns how many screens RunPaper draws in all.
func PaperTotal(count int) (total int64) {
	for _, recipe := range recipes {
		total += int64(len(paperSpectra) * recipe.screens(count))
	}
	return total
}

// RunPaper draws count screens by each recipe of each spectrum. It calls progress
// with the number drawn so far.
func RunPaper(ctx context.Context, seed uint64, pixels, count int, progress func(done int64)) (*PaperReport, error) {
	report, done := &PaperReport{verdict: newVerdict("paper"), Seed: seed, Pixels: pixels}, int64(0)
	for i, spectrum := range paperSpectra {
		c, err := newContest(ctx, spectrum, seed, i, pixels, ourHybrid.screens(count))
		if err != nil {
			return nil, err
		}
		for _, recipe := range recipes {
			cell, err := c.run(ctx, recipe, recipe.screens(count), func() { done++; progress(done) })
			if err != nil {
				return nil, err
			}
			sampled := len(paperSpectra) * len(cell.judged())
			cell.Limit = stats.Limit(cell.Screens, falseAlarm/float64(sampled))
			cell.Pass = judge(cell.judged(), cell.Limit)
			report.Cells = append(report.Cells, cell)
			report.Pass = report.Pass && (cell.Pass || recipe != ourHybrid)
		}
	}
	report.Findings = report.find()
	return report, nil
}

func (r *PaperReport) cell(spectrum string, recipe Recipe) *Cell {
	for _, cell := range r.Cells {
		if cell.Spectrum == spectrum && cell.Recipe == recipe {
			return cell
		}
	}
	return nil
}
