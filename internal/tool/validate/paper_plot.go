package validate

import (
	"image/color"
	"math"

	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/screens"
)

var methodInks = map[screens.Method]color.Color{
	screens.Zernike: chart.Red, screens.Fourier: chart.Green, screens.HybridReplace: chart.Orange,
	screens.HybridKL: chart.Purple, screens.Hybrid: chart.Blue,
}

var bestRecipes = []Recipe{bestZernike, bestFourier, bestReplace, ourHybrid}

const radiiLabel = "separation r / R"

// Plots returns grids with a chart for each spectrum, and a summary.
func (r *PaperReport) Plots() []Plot {
	grid := func(name string, draw func(spectrum string) *chart.Chart) Plot {
		f := Plot{Name: name, columns: 3}
		for _, spectrum := range paperSpectra {
			f.charts = append(f.charts, draw(spectrum.name))
		}
		return f
	}
	plots := []Plot{
		{"summary", 2, []*chart.Chart{r.errorChart(paperSpectra[1].name), r.errorChart(paperSpectra[3].name)}},
		grid("errors", r.errorChart), grid("variances", r.ordersChart), {"costs", 2, r.costCharts()},
	}
	for _, best := range bestRecipes {
		plots = append(plots, grid(string(best.Method), func(spectrum string) *chart.Chart { return r.levelsChart(spectrum, best.Method) }))
	}
	return plots
}

// errorChart shows the size of each method's error at its highest level.
func (r *PaperReport) errorChart(spectrum string) *chart.Chart {
	const least, most = 1e-3, 1e3
	c := logChart(spectrum, radiiLabel, "|error of D| (%)")
	size := func(at *Comparison) float64 { percent, _ := at.deviation(); return max(math.Abs(percent), least) }
	for _, recipe := range bestRecipes {
		structure := r.cell(spectrum, recipe).Structure
		c.Line(string(recipe.Method), methodInks[recipe.Method], read(structure, separation), read(structure, size))
	}
	ours := r.cell(spectrum, ourHybrid).Structure
	c.Dashed("hybrid's standard error", chart.Gray, read(ours, separation), read(ours, func(at *Comparison) float64 {
		return max(100*at.Error/at.Expected, least)
	}))
	c.Y.Min, c.Y.Max, c.Legend.Left = least, most*10, false
	return c
}

// levelsChart shows the error of one method at each of its levels.
func (r *PaperReport) levelsChart(spectrum string, method screens.Method) *chart.Chart {
	c := deviationChart(spectrum, radiiLabel, r.cell(spectrum, ourHybrid).Structure, separation)
	c.Y.Label.Text = "error of D (%)"
	inks := []color.Color{chart.Orange, chart.Green, chart.Blue, chart.Purple}
	for _, recipe := range recipes {
		if recipe.Method == method || recipe.Method == screens.HybridKL && method == screens.HybridReplace {
			drawDeviations(c, recipe.String(), inks[0], r.cell(spectrum, recipe).Structure, separation)
			inks = inks[1:]
		}
	}
	if method == screens.Hybrid {
		exact := r.cell(spectrum, ourHybrid).Exact
		c.Line("exact expectation", chart.Black, read(exact, separation), read(exact, func(at *Comparison) float64 {
			percent, _ := at.deviation()
			return percent
		}))
	}
	c.Y.Max += 0.1 * float64(5-len(inks)) * (c.Y.Max - c.Y.Min) // room for the legend
	return c
}

// ordersChart shows the share of each radial order's variance that the methods have.
func (r *PaperReport) ordersChart(spectrum string) *chart.Chart {
	c := chart.New(spectrum, "radial order n", "Zernike variance / expected")
	for i, recipe := range bestRecipes {
		var orders, ratios, errors []float64
		for _, at := range r.cell(spectrum, recipe).Orders {
			percent, spread := at.deviation()
			orders, ratios, errors = append(orders, float64(at.Order)+0.15*(float64(i)-1.5)), append(ratios, 1+percent/100), append(errors, spread/100)
		}
		c.Points(string(recipe.Method), methodInks[recipe.Method], orders, ratios, errors)
	}
	c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = 0, float64(len(r.Cells[0].Orders))+1, -0.05, max(c.Y.Max, 1.2)
	c.Legend.Top, c.Legend.XOffs = false, 30
	return c
}

// costCharts set each recipe's error against its time and its memory.
func (r *PaperReport) costCharts() []*chart.Chart {
	const yLabel = "mean error of D (%)"
	times, memories := logChart("Time", "time for a screen (ms)", yLabel), logChart("Memory", "memory (MiB)", yLabel)
	for _, method := range []screens.Method{screens.Zernike, screens.Fourier, screens.HybridReplace, screens.HybridKL, screens.Hybrid} {
		var errors, milliseconds, mebibytes []float64
		for _, recipe := range recipes {
			if recipe.Method == method {
				errors = append(errors, r.median(recipe, (*Cell).meanError))
				milliseconds = append(milliseconds, r.median(recipe, (*Cell).milliseconds))
				mebibytes = append(mebibytes, r.median(recipe, (*Cell).mebibytes))
			}
		}
		times.Points("", methodInks[method], milliseconds, errors, nil)
		memories.Points(string(method), methodInks[method], mebibytes, errors, nil)
	}
	memories.Legend.Top = false
	for _, c := range []*chart.Chart{times, memories} {
		c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = c.X.Min/2, c.X.Max*2, c.Y.Min/2, c.Y.Max*2
	}
	return []*chart.Chart{times, memories}
}
