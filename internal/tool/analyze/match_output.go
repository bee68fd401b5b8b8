package analyze

import (
	"bufio"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/pairing"
)

// matchCell is the last cell of a frame's row in images.csv.
func (a *pass) matchCell(index int) string {
	return Number(a.pairs.Images[a.pairs.image[index]].Match).Cell()
}

// pointingOf is unknown without a match.
func pointingOf(f pairing.Finding) (x, y Number) {
	none := 0 * Number(f.Match)
	return Number(real(f.Pointing)) + none, Number(imag(f.Pointing)) + none
}

// writeMatches writes a row for every image, flats and those left out too.
func (a *pass) writeMatches(w io.Writer) error {
	table, p := bufio.NewWriter(w), a.pairs
	fmt.Fprintln(table, "frame,time_ns,state,shows,match,control,light,pointing_x,pointing_y")
	for i, f := range p.Images {
		file, shows := i-p.renamed, ""
		if file < 0 || file >= len(a.frames) {
			continue
		}
		if (f.State == pairing.Kept || f.State == pairing.OfAnother) && f.Shows >= 0 && f.Shows < len(a.frames) {
			shows = strconv.FormatInt(a.frames[f.Shows], 10)
		}
		x, y := pointingOf(f)
		fmt.Fprintf(table, "%d,%d,%s,%s,%s,%s,%s,%s,%s\n", a.frames[file], a.stored[i].time, p.state(i), shows, Number(f.Match).Cell(), Number(f.Control).Cell(), Number(f.Light).Cell(), x.Cell(), y.Cell())
	}
	return table.Flush()
}

// plotMatches draws the match, the pointing and the light against the time.
func (a *pass) plotMatches() error {
	p, start, end := a.pairs, a.stored[0].time, a.stored[0].time
	for _, s := range a.stored { // an image that was taken again is out of order
		start, end = min(start, s.time), max(end, s.time)
	}
	unit, unitName := time.Second, "seconds"
	if span := time.Duration(end - start); span > 2*time.Hour {
		unit, unitName = time.Hour, "hours"
	} else if span > 5*time.Minute {
		unit, unitName = time.Minute, "minutes"
	}
	label := unitName + " from " + time.Unix(0, start).Format("2006-01-02 15:04:05 MST")
	entries := map[*chart.Chart]int{}
	// draw shows, of a long run, only the least and the greatest value of each few images.
	draw := func(c *chart.Chart, name string, ink color.Color, state string, value func(pairing.Finding) Number) {
		const mostGroups = 600
		var x, y []float64
		for first, size := 0, len(p.Images)/mostGroups+1; first < len(p.Images); first += size {
			low, high := -1, -1
			for i := first; i < min(first+size, len(p.Images)); i++ {
				if v := value(p.Images[i]); p.state(i) == state && v.Known() {
					if low < 0 || v < value(p.Images[low]) {
						low = i
					}
					if high < 0 || v > value(p.Images[high]) {
						high = i
					}
				}
			}
			for _, i := range slices.Compact([]int{-1, low, high})[1:] {
				x, y = append(x, float64(a.stored[i].time-start)/float64(unit)), append(y, float64(value(p.Images[i])))
			}
		}
		if x != nil {
			c.Points(name, ink, x, y, nil)
			entries[c]++
		}
	}
	var charts []*chart.Chart
	if a.report.Matching.NotMatched == "" {
		match := chart.New("Match with the predicted far field", label, "correlation")
		draw(match, "an unrelated frame", chart.Gray, kept, func(f pairing.Finding) Number { return Number(f.Control) })
		ofMatch := func(f pairing.Finding) Number { return Number(f.Match) }
		draw(match, "its frame", chart.Blue, kept, ofMatch)
		draw(match, "of another frame", chart.Red, otherFrame, ofMatch)
		draw(match, "unlike its frame", chart.Purple, noFrame, ofMatch)
		pointing := chart.New("Pointing, less the turbulence's", label, "λ/D")
		draw(pointing, "along a row", chart.Blue, kept, func(f pairing.Finding) Number { x, _ := pointingOf(f); return x })
		draw(pointing, "down a column", chart.Orange, kept, func(f pairing.Finding) Number { _, y := pointingOf(f); return y })
		pointing.Y.Min, pointing.Y.Max = min(pointing.Y.Min, -0.5), max(pointing.Y.Max, 0.5)
		charts = append(charts, match, pointing)
	}
	light, ofLight := chart.New("Light", label, "over the usual"), func(f pairing.Finding) Number { return Number(f.Light) }
	draw(light, "kept", chart.Blue, kept, ofLight)
	draw(light, "of another frame", chart.Red, otherFrame, ofLight)
	draw(light, "unlike its frame", chart.Purple, noFrame, ofLight)
	draw(light, "dark", chart.Black, dark, ofLight)
	draw(light, "missing", chart.Green, missing, func(pairing.Finding) Number { return 0 })
	draw(light, "damaged", chart.Orange, damaged, func(pairing.Finding) Number { return 0 })
	light.Y.Min, light.Y.Max = min(light.Y.Min, 0), max(light.Y.Max, 1)
	charts = append(charts, light)
	for _, c := range charts {
		c.X.Min, c.X.Max = 0, math.Max(float64(end-start)/float64(unit), 1e-3)
		c.Pad()
		c.Y.Max += (c.Y.Max - c.Y.Min) * (0.04 + 0.085*float64(entries[c])) // room for the legend
	}
	return a.plot("match", len(charts), charts...)
}
