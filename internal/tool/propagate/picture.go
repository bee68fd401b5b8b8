package propagate

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/internal/physics/optics"
)

// pictureData gathers what the picture of one result shows.
type pictureData struct {
	pixels          int
	lens            *optics.FarField
	frame, frames   int64
	field           []complex64 // of the latest frame
	focus, focusSum []float32
}

func newPictureData(pixels int) *pictureData {
	const transformSide = 2400 // that more than one pixel to λ/D may take
	a := &pictureData{pixels: pixels, lens: optics.NewFarField(pixels, min(transformSide/pixels, 2))}
	n := a.lens.Size()
	a.focus, a.focusSum = make([]float32, n*n), make([]float32, n*n)
	return a
}

func (a *pictureData) add(frame int64, field []complex64) {
	a.frame, a.frames, a.field = frame, a.frames+1, append(a.field[:0], field...)
	a.lens.Intensity(a.focus, field)
	for i, v := range a.focus {
		a.focusSum[i] += v
	}
}

// WritePicture draws the last frame above, and below it the means over the
// frames. The extension of name chooses the format: .png, .svg or .pdf.
func (r *Result) WritePicture(w io.Writer, name string) error {
	a := r.picture
	d, n := a.pixels, a.lens.Size()
	// Both views of the focus reach half as far again as its long exposure's light.
	reach, peak := 4*n/d, slices.Max(a.focusSum)
	for i, v := range a.focusSum {
		if v > peak/20 {
			x, y := i%n-n/2, i/n-n/2
			reach = max(reach, 3*max(x, -x, y, -y)/2)
		}
	}
	reach = min(reach, n/2-1)
	focus := func(title string, pix []float32, frames int64) *chart.Chart {
		side := 2*reach + 1
		return intensityChart(title, fmt.Sprintf("%.3g λ/D", float64(side*d)/float64(n)), side, func(i int) float64 {
			return float64(pix[(n/2-reach+i/side)*n+n/2-reach+i%side]) / float64(frames)
		})
	}
	across, last, mean := link.FormatLength(float64(d)*r.Pitch), fmt.Sprintf(", frame %d", a.frame), fmt.Sprintf(", mean of %d", a.frames)
	return chart.Write(w, name, 3,
		intensityChart("Intensity"+last, across, d, func(i int) float64 { return math.Pow(cmplx.Abs(complex128(a.field[i])), 2) }),
		phaseChart("Phase"+last, across, d, a.field),
		focus("Focus"+last, a.focus, 1),
		intensityChart("Intensity"+mean, across, d, func(i int) float64 { return r.meanIntensity[i] }),
		oamChart("Orbital angular momentum"+mean, r.Measured.OAM),
		focus("Focus"+mean, a.focusSum, a.frames))
}

func oamChart(title string, shares []optics.Share) *chart.Chart {
	c := chart.New(title, "charge", "share of the power")
	var charges, values, errs []float64
	for _, s := range shares {
		c.Line("", chart.Sky, []float64{float64(s.Charge), float64(s.Charge)}, []float64{0, s.Value})
		charges, values, errs = append(charges, float64(s.Charge)), append(values, s.Value), append(errs, s.Error)
	}
	c.Points("", chart.Blue, charges, values, errs)
	c.Y.Min, c.Y.Max = 0, max(1.05*c.Y.Max, 0.01)
	return c
}

var heat = moreland.ExtendedBlackBody().Palette(256).Colors()

func intensityChart(title, across string, side int, at func(pixel int) float64) *chart.Chart {
	peak, sum := math.SmallestNonzeroFloat64, 0.0
	for i := range side * side {
		peak, sum = max(peak, at(i)), sum+at(i)
	}
	peak = max(peak, 2*sum/float64(side*side)) // or an even light would be white on white
	ink := func(level float64) color.Color { return heat[int(level*float64(len(heat)-1))] }
	return imageChart(title, across, side, func(i int) color.Color { return ink(at(i) / peak) }, ink, "0", fmt.Sprintf("%.3g", peak))
}

// phaseChart fades to black where there is too little light to have a phase.
func phaseChart(title, across string, side int, field []complex64) *chart.Chart {
	lit := math.SmallestNonzeroFloat64
	for _, u := range field {
		lit = max(lit, cmplx.Abs(complex128(u))/5)
	}
	// A circle in the plane of colour differences, with lightness turning too so
	// that it reads without colour vision.
	hue := func(phase, brightness float64) color.Color {
		sin, cos := math.Sincos(phase)
		return color.YCbCr{Y: uint8(brightness * (140 + 85*cos)), Cb: uint8(128 - 38*brightness*sin), Cr: uint8(128 + 38*brightness*sin)}
	}
	at := func(i int) color.Color {
		amplitude, phase := cmplx.Polar(complex128(field[i]))
		return hue(phase, min(amplitude/lit, 1))
	}
	return imageChart(title, across, side, at, func(level float64) color.Color { return hue((2*level-1)*math.Pi, 1) }, "−π", "π")
}

// imageChart shows side×side pixels, row 0 on top, beside a scale from 0 to 1.
func imageChart(title, across string, side int, at func(pixel int) color.Color, scale func(level float64) color.Color, low, high string) *chart.Chart {
	v := &view{pixels: image.NewRGBA(image.Rect(0, 0, side, side)), bar: image.NewRGBA(image.Rect(0, 0, 8, 256)), across: across, low: low, high: high}
	for i := range side * side {
		v.pixels.Set(i%side, i/side, at(i))
	}
	for i := range 8 * 256 {
		v.bar.Set(i%8, i/8, scale(1-float64(i/8)/255))
	}
	c := chart.New(title, "", "")
	c.HideAxes()
	c.Add(v)
	return c
}

// A view is a square image with its colour bar, as a plot.Plotter.
type view struct {
	pixels, bar       *image.RGBA
	across, low, high string
}

func (v *view) Plot(c draw.Canvas, p *plot.Plot) {
	const gap, barWidth, captionHeight = 4, 7, 12
	side := c.Size().Y - captionHeight
	corner := vg.Point{X: c.Center().X - side/2, Y: c.Max.Y - side}
	c.DrawImage(vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: side, Y: side})}, v.pixels)
	barLeft := corner.X + side + gap
	c.DrawImage(vg.Rectangle{Min: vg.Point{X: barLeft, Y: corner.Y}, Max: vg.Point{X: barLeft + barWidth, Y: c.Max.Y}}, v.bar)
	write := func(s string, x, y vg.Length, across text.XAlignment, up text.YAlignment) {
		style := p.X.Tick.Label
		style.XAlign, style.YAlign = across, up
		c.FillText(style, vg.Point{X: x, Y: y}, s)
	}
	write(v.low, barLeft+barWidth+gap/2, corner.Y, text.XLeft, text.YBottom)
	write(v.high, barLeft+barWidth+gap/2, c.Max.Y, text.XLeft, text.YTop)
	write(v.across+" across", c.Center().X, corner.Y-gap/2, text.XCenter, text.YTop)
}
