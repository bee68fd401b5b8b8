package table

import (
	"encoding/csv"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A separator is the character between cells; a space stands for any run of
// white space.
type separator rune

// chooseSeparator returns the separator that makes the most cells numbers.
// The comma loses ties to the tab and the semicolon, beside which it is
// usually a decimal mark.
func chooseSeparator(lines []line) separator {
	best, bestScore := separator(','), math.MinInt
	for _, s := range []separator{'\t', ';', ',', '|', ' '} {
		score, splits := 0, false
		for _, l := range sample(lines) {
			cells := s.split(l.text)
			numbers, others := 0, 0
			for _, cell := range cells {
				if isNumber(cell) {
					numbers++
				} else if cell != "" {
					others++
				}
			}
			if numbers > 0 {
				score += 3*numbers - min(others, 2)
				splits = splits || len(cells) > 1
			}
		}
		if splits && score > bestScore {
			best, bestScore = s, score
		}
	}
	return best
}

// sample returns at most 128 lines, evenly spread.
func sample(lines []line) []line {
	var some []line
	for i := 0; i < len(lines); i += len(lines)/128 + 1 {
		some = append(some, lines[i])
	}
	return some
}

// split returns the trimmed cells of a line, without empty ones at its end.
func (s separator) split(line string) []string {
	var cells []string
	switch {
	case strings.Contains(line, `"`):
		if s == ' ' {
			line = strings.Join(strings.Fields(line), " ")
		}
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = rune(s), true, s != '\t'
		cells, _ = r.Read() // with lazy quotes only an empty line fails, and it has no cells
	case s == ' ':
		cells = strings.Fields(line)
	default:
		cells = strings.Split(line, string(s))
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, " \t\u00a0\u202f\u200b'\"")
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

var (
	plainNumber = regexp.MustCompile(`^[-+]?(\d+([.,]\d*)?|[.,]\d+)([eEdD][-+]?\d+)?$`)
	// groupedNumber captures the integer part, its first group mark and the fraction.
	groupedNumber = regexp.MustCompile(`^([-+]?[1-9]\d{0,2}([.,'’\x{a0}\x{202f}])\d{3}(?:[.,'’\x{a0}\x{202f}]\d{3})*?)([.,]\d+)?$`)
	// doubtfulNumber reads as a thousand or as one, depending on the country.
	doubtfulNumber = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	toGoNumber     = strings.NewReplacer(",", ".", "d", "e", "D", "e")
)

func isNumber(cell string) bool { return !math.IsNaN(number(cell)) }

// number returns the finite value of a cell, or NaN. A lone point or comma is
// a decimal mark.
func number(cell string) float64 {
	if whole, err := strconv.Atoi(cell); err == nil {
		return float64(whole)
	}
	cell = strings.ReplaceAll(cell, "−", "-")
	if !plainNumber.MatchString(cell) {
		m := groupedNumber.FindStringSubmatch(cell)
		if m == nil {
			return math.NaN()
		}
		cell = strings.ReplaceAll(m[1]+m[3], m[2], "")
		if !plainNumber.MatchString(cell) {
			return math.NaN()
		}
	}
	v, err := strconv.ParseFloat(toGoNumber.Replace(cell), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// markEvidence watches one column for a cell such as 1,006 whose mark may group
// thousands: beside 961, or beside 0.5 with its other mark.
type markEvidence struct {
	doubtful     string
	doubtfulLine int
	hundreds     bool   // a bare integer of three digits was seen
	decimalMarks string // those seen where they can only be decimal
}

func (e *markEvidence) add(cell string, line int) {
	last := strings.LastIndexAny(cell, ".,")
	switch {
	case last < 0:
		e.hundreds = e.hundreds || len(strings.TrimPrefix(cell, "-")) == 3
	case e.doubtful == "" && doubtfulNumber.MatchString(cell):
		e.doubtful, e.doubtfulLine = cell, line
	case strings.Contains(e.decimalMarks, cell[last:last+1]), doubtfulNumber.MatchString(cell):
	case strings.IndexByte(cell, cell[last]) == last: // and not 1,234,567
		e.decimalMarks += cell[last : last+1]
	}
}

func (e *markEvidence) ambiguous() bool {
	return e.doubtful != "" && !strings.ContainsAny(e.doubtful, e.decimalMarks) && (e.hundreds || e.decimalMarks != "")
}
