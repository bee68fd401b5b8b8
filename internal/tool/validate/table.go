package validate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/screens"
)

// writeTable sets the first column flush left and the others flush right.
func writeTable(b *strings.Builder, title string, rows [][]string) {
	if len(rows) < 2 {
		return
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	fmt.Fprintf(b, "\n%s\n", title)
	for _, row := range rows {
		line := fmt.Sprintf("  %-*s", widths[0], row[0])
		for i, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[i+1], cell)
		}
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
}

func mark(c *Comparison) string {
	if c.Pass {
		return " "
	}
	return "*"
}

func verdictOf(comparisons []*Comparison) string {
	if failed := failures(comparisons); failed > 0 {
		return fmt.Sprintf("FAIL (%d)", failed)
	}
	return "pass"
}

// worst returns the comparison that is nearest to failing, or furthest past it.
func worst(comparisons []*Comparison, limit float64) *Comparison {
	return slices.MaxFunc(comparisons, func(a, b *Comparison) int { return cmp.Compare(a.strain(limit), b.strain(limit)) })
}

// offBy gives the deviation in per cent, or the measurement where none is expected.
func (c *Comparison) offBy() string {
	deviation, spread := c.deviation()
	switch {
	case c.vanishes() || c.Theory == 0:
		return fmt.Sprintf("%.1e rad²%s", c.Measured, mark(c))
	case c.Error == 0:
		return fmt.Sprintf("%+.3f%s", deviation, mark(c))
	}
	return fmt.Sprintf("%+.2f ± %.2f%s", deviation, spread, mark(c))
}

// label says what was measured.
func (c *Comparison) label() string {
	switch {
	case c.Band != nil:
		return fmt.Sprintf("mode %d, %.3g to %.3g Hz", c.Modes[0], c.Band[0], c.Band[1])
	case c.Layer > 0:
		return fmt.Sprintf("layer %d, %.4g ms", c.Layer, 1e3*c.Time)
	case c.Steps > 0:
		return fmt.Sprintf("%.4g ms", 1e3*c.Time)
	case c.Lag != nil:
		return fmt.Sprintf("(%d, %d) px", c.Lag[0], c.Lag[1])
	case c.Order > 0:
		return fmt.Sprint("order ", c.Order)
	case c.Modes != nil:
		return fmt.Sprintf("modes %d, %d", c.Modes[0], c.Modes[1])
	}
	return ""
}

func number(rad2 float64) string { return fmt.Sprintf("%#.4g", rad2) }

// String returns the report as tables.
func (r *Report) String() string {
	var b strings.Builder
	var all []*Comparison
	for _, result := range r.Results {
		result.write(&b)
		all = append(all, result.all()...)
	}
	if r.Pass {
		fmt.Fprintf(&b, "PASS: all %d comparisons are within %g %% of what is expected, beyond sampling error.\n", len(all), 100*tolerance)
		return b.String()
	}
	fmt.Fprintf(&b, "FAIL: %d of %d comparisons (*) are off by more than %g %%, beyond sampling error.\n", failures(all), len(all), 100*tolerance)
	for _, result := range r.Results {
		if method := result.config.Screens.Method; !result.Pass && method != screens.Hybrid {
			fmt.Fprintf(&b, "The method %s is known to fall short of theory; screens.method = \"hybrid\" is the accurate one.\n", method)
			break
		}
		if result.config.Generator == 1 && failures(result.Lines) > 0 {
			b.WriteString("The low modes of flow.generator = 1 are known to have spectral lines, which lets a long filter foretell them; generator 2 has none.\n")
			break
		}
	}
	return b.String()
}

func (r *Result) write(b *strings.Builder) {
	fmt.Fprintf(b, "%s\n%d independent screens; ± is one standard error, and up to %.1f of them count as sampling error.\n", r.describe(), r.Screens, r.Limit)
	b.WriteString("Values are in rad². \"Expected\" is theory with the effects of pixels, interpolation and removed modes.\n")
	writeLags(b, "Structure function D(r)", r.Structure)
	writeLags(b, "Tilt-free structure function 4D(r) − D(2r)", r.TiltFree)
	writeValues(b, "Zernike variance of a mode, by radial order", r.Orders)
	const shown = 6
	strongest := slices.SortedStableFunc(slices.Values(r.Covariances), func(a, b *Comparison) int {
		return cmp.Compare(math.Abs(b.Theory), math.Abs(a.Theory))
	})
	writeValues(b, "Zernike covariances, the strongest", strongest[:min(shown, len(strongest))])
	writeValues(b, "Removed modes, summed", r.Removed)
	writeValues(b, "Temporal structure function, without piston", r.Temporal)
	writeValues(b, "The same of fine detail, following the wind", r.Following)
	writeValues(b, "Power of the lowest mode by frequency, from one long run", ofMode(r.Spectra, 0))

	rows := [][]string{{"", "comparisons", "nearest to failing", "off by, % ", "verdict"}}
	for _, check := range r.named() {
		c := worst(check.comparisons, r.Limit)
		rows = append(rows, []string{check.name, fmt.Sprint(len(check.comparisons)), c.label(), c.offBy(), verdictOf(check.comparisons)})
	}
	writeTable(b, "Summary", rows)
	if r.FittedR0 > 0 {
		fmt.Fprintf(b, "\nFitted r0: %s ± %.2g %% (set: %s)\n", link.FormatLength(r.FittedR0), 100*r.FittedR0Error/r.FittedR0, link.FormatLength(r.R0))
	}
	b.WriteString("\n")
}

// ofMode returns the bands of one mode, counted from the lowest that has spectra.
func ofMode(spectra []*Comparison, index int) []*Comparison {
	return slices.DeleteFunc(slices.Clone(spectra), func(c *Comparison) bool { return c.Modes[0] != spectra[0].Modes[0]+index })
}

func writeValues(b *strings.Builder, title string, comparisons []*Comparison) {
	rows := [][]string{{"", "theory", "expected", "measured", "off by, % "}}
	for _, c := range comparisons {
		rows = append(rows, []string{c.label(), number(c.Theory), number(c.Expected), number(c.Measured), c.offBy()})
	}
	writeTable(b, title, rows)
}

// direction returns the index in stats.Directions of a lag, and its multiple of that.
func (c *Comparison) direction() (index, multiple int) {
	switch x, y := c.Lag[0], c.Lag[1]; {
	case y == 0:
		return 0, x
	case x == 0:
		return 1, y
	case x > 0:
		return 2, y
	default:
		return 3, y
	}
}

var directionNames = [4]string{"(n, 0)", "(0, n)", "(n, n)", "(−n, n)"}

// writeLags has a row for each multiple n, with the values of its first direction.
func writeLags(b *strings.Builder, title string, comparisons []*Comparison) {
	rows := [][]string{{"lag", "theory", "expected", "measured"}}
	for _, name := range directionNames {
		rows[0] = append(rows[0], name+" px ")
	}
	last := 0
	for _, c := range slices.SortedStableFunc(slices.Values(comparisons), func(a, b *Comparison) int {
		_, first := a.direction()
		_, second := b.direction()
		return first - second
	}) {
		direction, n := c.direction()
		if n != last {
			rows, last = append(rows, []string{c.label(), number(c.Theory), number(c.Expected), number(c.Measured), "", "", "", ""}), n
		}
		rows[len(rows)-1][4+direction] = c.offBy()
	}
	writeTable(b, title+", and by how many % each direction is off", rows)
}
