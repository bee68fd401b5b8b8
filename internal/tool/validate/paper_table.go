package validate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/screens"
)

// Finding is one of the paper's, with the spectra for which it does not reappear.
type Finding struct {
	Claim      string   `json:"claim"`
	Exceptions []string `json:"exceptions"`
}

// shortest returns D at 1 px.
func (c *Cell) shortest() *Comparison { return c.Structure[0] }

// long returns D at about three quarters of the diameter.
func (c *Cell) long() *Comparison {
	return slices.MinFunc(c.Structure, func(a, b *Comparison) int {
		return cmp.Compare(math.Abs(a.Separation-0.75*paperDiameter), math.Abs(b.Separation-0.75*paperDiameter))
	})
}

// meanError is the mean size of D's relative error over the lags, which are
// evenly spread in log r.
func (c *Cell) meanError() (percent float64) {
	for _, at := range c.Structure {
		deviation, _ := at.deviation()
		percent += math.Abs(deviation) / float64(len(c.Structure))
	}
	return percent
}

// fallsShort asks for three standard errors, since it makes one comparison.
func fallsShort(c *Comparison) bool { return c.Measured < c.Expected-c.Allowance-3*c.Error }

func (r *PaperReport) find() (findings []Finding) {
	claim := func(text string, holds func(of func(Recipe) *Cell) bool) {
		finding := Finding{text, []string{}}
		for _, spectrum := range paperSpectra {
			if !holds(func(recipe Recipe) *Cell { return r.cell(spectrum.name, recipe) }) {
				finding.Exceptions = append(finding.Exceptions, spectrum.name)
			}
		}
		findings = append(findings, finding)
	}
	claim("Plain Fourier screens fall short at long lags", func(of func(Recipe) *Cell) bool {
		return fallsShort(of(Recipe{screens.Fourier, 0}).long())
	})
	claim("They still do with 10 subharmonics", func(of func(Recipe) *Cell) bool { return fallsShort(of(bestFourier).long()) })
	claim("Zernike screens of 120 modes fall short at short lags", func(of func(Recipe) *Cell) bool { return fallsShort(of(bestZernike).shortest()) })
	claim("The paper's hybrid has a smaller mean error than both", func(of func(Recipe) *Cell) bool {
		return of(bestReplace).meanError() < min(of(bestZernike).meanError(), of(bestFourier).meanError())
	})
	return findings
}

// String returns the report as tables.
func (r *PaperReport) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "The paper's comparison on %d px: %d screens a level, but %d of fourier's highest and %d of hybrid; seed %d\n",
		r.Pixels, r.Cells[0].Screens, bestFourier.screens(r.Cells[0].Screens), ourHybrid.screens(r.Cells[0].Screens), r.Seed)
	r.writeErrors(&b, "Error of D at 1 px, in %", (*Cell).shortest)
	r.writeErrors(&b, fmt.Sprintf("Error of D at %.2f R, in %%", r.Cells[0].long().Separation), (*Cell).long)
	r.writeCosts(&b)
	r.writeHybrid(&b)
	b.WriteString("\nThe paper's findings\n")
	for _, f := range r.Findings {
		fmt.Fprintf(&b, "  %s: %d of %d spectra", f.Claim, len(paperSpectra)-len(f.Exceptions), len(paperSpectra))
		if len(f.Exceptions) > 0 {
			fmt.Fprintf(&b, "; not shown for %s", strings.Join(f.Exceptions, "; "))
		}
		b.WriteString("\n")
	}
	if r.Pass {
		fmt.Fprintf(&b, "\nPASS: for all %d spectra hybrid is within %g %% of theory at every lag, beyond sampling error, and its exact expectation within %g %%.\n",
			len(paperSpectra), 100*tolerance, 100*exactTolerance)
	} else {
		b.WriteString("\nFAIL: hybrid does not agree with theory for every spectrum.\n")
	}
	return b.String()
}

func (r *PaperReport) writeErrors(b *strings.Builder, title string, pick func(*Cell) *Comparison) {
	methods, levels := []string{""}, []string{"modes or subharmonics"}
	for i, recipe := range recipes {
		name := strings.TrimPrefix(string(recipe.Method), "hybrid_")
		if i > 0 && recipes[i-1].Method == recipe.Method {
			name = ""
		}
		methods, levels = append(methods, name), append(levels, fmt.Sprint(recipe.Level, " "))
	}
	rows := [][]string{methods, levels}
	for _, spectrum := range paperSpectra {
		row := []string{spectrum.name}
		for _, recipe := range recipes {
			c := pick(r.cell(spectrum.name, recipe))
			deviation, _ := c.deviation()
			row = append(row, fmt.Sprintf("%+.1f%s", deviation, mark(c)))
		}
		rows = append(rows, row)
	}
	writeTable(b, title+" (* is beyond sampling error)", rows)
}

func (r *PaperReport) writeCosts(b *strings.Builder) {
	rows := [][]string{{"", "spectra passed", "mean error", "set-up", "a screen", "memory"}}
	for _, recipe := range recipes {
		passed := 0
		for _, c := range r.Cells {
			if c.Recipe == recipe && c.Pass {
				passed++
			}
		}
		rows = append(rows, []string{
			recipe.String(), fmt.Sprint(passed), fmt.Sprintf("%.2f %%", r.median(recipe, (*Cell).meanError)),
			fmt.Sprintf("%.0f ms", r.median(recipe, func(c *Cell) float64 { return 1e3 * c.SetUp })),
			fmt.Sprintf("%.2f ms", r.median(recipe, (*Cell).milliseconds)), fmt.Sprintf("%.2f MiB", r.median(recipe, (*Cell).mebibytes)),
		})
	}
	writeTable(b, "Accuracy, time and memory, as medians over the spectra", rows)
}

func (c *Cell) milliseconds() float64 { return 1e3 * c.Screen }
func (c *Cell) mebibytes() float64    { return float64(c.Memory) / (1 << 20) }

// median is over the spectra.
func (r *PaperReport) median(recipe Recipe, value func(*Cell) float64) float64 {
	var values []float64
	for _, spectrum := range paperSpectra {
		values = append(values, value(r.cell(spectrum.name, recipe)))
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

func (r *PaperReport) writeHybrid(b *strings.Builder) {
	rows := [][]string{{"", "sampled", "tilt-free", "exact", "verdict"}}
	for _, spectrum := range paperSpectra {
		c := r.cell(spectrum.name, ourHybrid)
		rows = append(rows, []string{
			spectrum.name, worst(c.Structure, c.Limit).offBy(), worst(c.TiltFree, c.Limit).offBy(), worst(c.Exact, c.Limit).offBy(), verdictOf(c.judged()),
		})
	}
	limit := r.cell(paperSpectra[0].name, ourHybrid).Limit
	writeTable(b, fmt.Sprintf("hybrid's error at the lag nearest to failing, in %% (sampling error is %.1f error bars)", limit), rows)
}
