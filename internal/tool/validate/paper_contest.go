package validate

import (
	"cmp"
	"context"
	"image"
	"runtime"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/screens"
)

// paperOrder is the last radial order that is fitted: past those of zernike's 120 modes.
const paperOrder = 16

// contest is what the recipes share on one spectrum.
type contest struct {
	spectrum namedSpectrum
	aperture screens.Aperture
	seed     uint64
	medium   *stats.Medium
	// probes come in pairs at right angles, and by rising lag within each order.
	probes [][2]*stats.Probe
	modes  *stats.Modes
	// orders has the theory of each radial order, and no samples.
	orders []Comparison
	// tilts is the control variate of each screen.
	tilts []float64
}

func newContest(ctx context.Context, spectrum namedSpectrum, seed uint64, number, pixels, mostScreens int) (c *contest, err error) {
	c = &contest{spectrum: spectrum, aperture: screens.Aperture{Pixels: pixels, Diameter: paperDiameter}, seed: kernels.Mix(seed, uint64(number))}
	c.medium = stats.NewMedium(spectrum.Spectrum, c.aperture.Pitch())
	region := stats.Region{Size: image.Pt(pixels, pixels), Disc: true}
	for order := 1; order <= 2; order++ {
		probes := slices.DeleteFunc(probesOf(region, order), func(p *stats.Probe) bool { return p.Lag.X <= 0 })
		slices.SortFunc(probes, func(a, b *stats.Probe) int { return cmp.Compare(length(a.Lag), length(b.Lag)) })
		for _, p := range probes {
			c.probes = append(c.probes, [2]*stats.Probe{p, stats.NewProbe(region, image.Pt(-p.Lag.Y, p.Lag.X), order)})
		}
	}
	if err := c.expectOrders(ctx); err != nil {
		return nil, err
	}
	c.tilts, err = drawnTilts(c.seed, mostScreens)
	return c, err
}

func (c *contest) expectOrders(ctx context.Context) (err error) {
	d := c.aperture.Pixels
	top := min(paperOrder, d/4)
	if c.modes, err = stats.NewModes(d, zernike.Count(top)); err != nil {
		return err
	}
	expected, err := c.modes.Covariance(ctx, c.medium.Structure, 1)
	theory := screens.ZernikeCovariance(c.spectrum.Spectrum, paperDiameter, zernike.Count(top))
	for order := 1; order <= top; order++ {
		last, sum := zernike.Count(order), 0.0
		for j := zernike.Count(order - 1); j < last; j++ {
			sum += expected.At(j, j)
		}
		at := Comparison{Order: order}
		c.orders = append(c.orders, *at.expect(theory.At(last-1, last-1), sum/float64(order+1), modeFloor(c.medium, d, last)))
	}
	return err
}

// drawnTilts returns, for each screen of a seed, the mean square less 1 of the two
// standard normal values from which every method with modes draws its tilt. They
// are read off the smallest screens that hold nothing else.
//
// That luck is most of the scatter in D. Its mean is 0 whatever a method makes
// of the values, so taking it out hides no error of the method's.
func drawnTilts(seed uint64, count int) ([]float64, error) {
	const d = 16
	spectrum := screens.PowerLaw{R0: paperR0}
	generator, err := screens.NewGenerator(screens.Config{
		Spectrum: spectrum, Aperture: screens.Aperture{Pixels: d, Diameter: paperDiameter}, Method: screens.Zernike, Modes: 3,
	})
	if err != nil {
		return nil, err
	}
	fitter, err := zernike.NewFitter(d, 3)
	if err != nil {
		return nil, err
	}
	variance := screens.ZernikeCovariance(spectrum, paperDiameter, 3).At(1, 1)
	tilts, screen := make([]float64, count), make([]float32, d*d)
	for i := range tilts {
		generator.Screen(screen, seed, int64(i))
		tilts[i] = meanSquare(fitter.Fit(screen)[1:])/variance - 1
	}
	return tilts, nil
}

func heapInUse() int64 {
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return int64(memory.HeapAlloc)
}

// build makes a recipe's generator, and notes what that takes.
func (c *contest) build(cell *Cell) (*screens.Generator, error) {
	config := screens.Config{Spectrum: c.spectrum.Spectrum, Aperture: c.aperture, Method: cell.Method, Modes: cell.Level}
	if cell.Method == screens.Fourier {
		config.Modes, config.Subharmonics = 0, cell.Level
	}
	before, began := heapInUse(), time.Now()
	generator, err := screens.NewGenerator(config)
	cell.SetUp = time.Since(began).Seconds()
	cell.Memory = max(heapInUse()-before, 0)
	return generator, err
}

// run measures one recipe. It calls drawn after each screen.
func (c *contest) run(ctx context.Context, recipe Recipe, count int, drawn func()) (*Cell, error) {
	cell := &Cell{Spectrum: c.spectrum.name, Recipe: recipe, Screens: count}
	generator, err := c.build(cell)
	if err != nil {
		return nil, err
	}
	for _, order := range c.orders {
		cell.Orders = append(cell.Orders, &order)
	}
	screen, samples := kernels.Floats(c.aperture.Pixels*c.aperture.Pixels), make([][]float64, len(c.probes))
	seconds := make([]float64, (count+1)/2) // of a pair, which may share a transform
	for i := range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		began := time.Now()
		generator.Screen(screen, c.seed, int64(i))
		seconds[i/2] += time.Since(began).Seconds()
		parallel.For(len(c.probes), func(k int) {
			samples[k] = append(samples[k], (c.probes[k][0].Measure(screen)+c.probes[k][1].Measure(screen))/2)
		})
		a := c.modes.Fit(screen)
		for _, order := range cell.Orders {
			order.add(meanSquare(ofOrder(a, order.Order, 1)))
		}
		drawn()
	}
	slices.Sort(seconds)
	cell.Screen = seconds[len(seconds)/2] / 2
	for _, order := range cell.Orders {
		order.settle()
	}
	c.compare(cell, samples, generator)
	return cell, nil
}

func (c *contest) compare(cell *Cell, samples [][]float64, generator expecter) {
	var lags []image.Point
	pitch := c.aperture.Pitch()
	for k, pair := range c.probes {
		p := pair[0]
		theory := p.Expect(c.medium.Structure)
		floor := cancellation*c.medium.Structure(p.Lag) + rounding*c.medium.Structure(c.aperture.Bounds().Size())
		at := atLag(p.Lag, pitch).expect(theory, theory, floor)
		at.Measured, at.Error = stats.Controlled(samples[k], c.tilts[:cell.Screens])
		if p.Order == 1 {
			cell.Structure, lags = append(cell.Structure, at), append(lags, p.Lag)
		} else {
			cell.TiltFree = append(cell.TiltFree, at)
		}
	}
	cell.Exact = exactStructure(generator, c.medium, lags, pitch, exactTolerance)
}

func (c *Cell) judged() []*Comparison {
	return slices.Concat(c.Structure, c.TiltFree, c.Exact, c.Orders)
}
