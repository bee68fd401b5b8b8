package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/dataset"
	"github.com/slmrun/slmrun/internal/file/text"
)

type line struct {
	number int
	text   string
}

// Parse reads a table from the contents of the file called name.
func Parse(name string, data []byte) (*Table, error) {
	if dataset.Is(data) {
		return parseArrays(name, data)
	}
	if isWorkbook(data) {
		return parseWorkbook(name, data)
	}
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if err := dataset.RefuseName(name); err != nil {
		return nil, err
	}
	return parseText(name, content, chooseSeparator)
}

var errNoNumbers = errors.New("no rows of numbers found")

func parseText(name, content string, separatorOf func([]line) separator) (*Table, error) {
	if strings.Count(content, "\n") > 1<<20 {
		return nil, fmt.Errorf("%s: more than %d lines, the limit for a table", name, 1<<20)
	}
	lines, comments := splitLines(content)
	for _, l := range lines {
		if len(l.text) > 1<<20 {
			return nil, fmt.Errorf("%s:%d: the line is longer than 1 MiB, the limit for a table", name, l.number)
		}
	}
	sep := separatorOf(lines)
	first, last, width := findData(lines, sep)
	if width == 0 {
		return nil, fmt.Errorf("%s: %w", name, errNoNumbers)
	}
	above, rows := lines[:first], lines[first:last+1]
	if sep == ',' && width == 2 && first > 0 && isLoneColumnName(above[first-1].text) {
		sep, width = '\t', 1 // one column with decimal commas
	}
	if len(rows)*width > maxCells {
		return nil, fmt.Errorf("%s: %d rows of %d columns are more than the limit of %d cells", name, len(rows), width, maxCells)
	}

	t := &Table{Name: name}
	t.Header, above = findHeader(above, comments, rows[0].number, sep, width)
	for _, l := range slices.Concat(comments, above) {
		t.Notes = append(t.Notes, l.text)
	}
	if err := t.fill(rows, sep, width); err != nil {
		return nil, err
	}
	return t, nil
}

// splitLines separates comments from the other lines, and drops empty rows.
func splitLines(content string) (lines, comments []line) {
	n := 0
	for s := range strings.SplitSeq(content, "\n") {
		n++
		bare := strings.Trim(s, " \t\u00a0,;|\"")
		switch {
		case bare == "":
		case bare[0] == '#' && !spreadsheetError.MatchString(bare), bare[0] == '%', strings.HasPrefix(bare, "//"):
			comments = append(comments, line{n, strings.TrimLeft(bare, "#%/ \t")})
		default:
			s, _, _ = strings.Cut(s, " # ")
			lines = append(lines, line{n, s})
		}
	}
	return lines, comments
}

var spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])`)

// findData returns the first and last data rows and their usual width, which
// is 0 if there are none. A data row has a number in the column where most
// rows have their first. Damaged rows count, so that they are reported.
func findData(lines []line, sep separator) (first, last, width int) {
	leads, widths := map[int]int{}, map[int]int{}
	for _, l := range sample(lines) {
		cells := sep.split(l.text)
		if lead := slices.IndexFunc(cells, isNumber); lead >= 0 {
			leads[lead]++
			widths[len(cells)]++
		}
	}
	if len(leads) == 0 {
		return 0, 0, 0
	}
	lead, width := commonest(leads, -1), commonest(widths, +1)
	isData := func(l line) bool {
		cells := sep.split(l.text)
		return lead < len(cells) && isNumber(cells[lead])
	}
	first, last = slices.IndexFunc(lines, isData), len(lines)-1
	for !slices.ContainsFunc(sep.split(lines[last].text), isNumber) {
		last--
	}
	if first > 0 && isDamaged(lines[:first+1], sep, lead) {
		first--
	}
	// A title that begins with a number stands above a row with none.
	for i := first + 1; i < min(last, first+8); i++ {
		cells := sep.split(lines[i].text)
		titles := !slices.ContainsFunc(lines[first:i], func(l line) bool { return len(sep.split(l.text)) == width && isData(l) })
		if titles && len(cells) >= width && !slices.ContainsFunc(cells, isNumber) && isData(lines[i+1]) {
			return i + 1, last, width
		}
	}
	return first, last, width
}

// lostNumber is what programs and slips of the hand leave in place of a number.
var lostNumber = regexp.MustCompile(`(?i)^(|[-+]?(nan|inf(inity)?)|n/?a|#.*|null|none|[-–?]+|[-+]?[\pN.,]+\pL?)$`)

// isDamaged reports whether the line above the first good data row, which is the
// last of lines, is also a data row but has lost its number in column lead.
// Directly under a header, any text in that column counts as a lost number.
func isDamaged(lines []line, sep separator, lead int) bool {
	n := len(lines)
	cells, next := sep.split(lines[n-2].text), sep.split(lines[n-1].text)
	if len(cells) != len(next) {
		return false
	}
	underHeader := false
	if n > 2 && slices.ContainsFunc(cells, isNumber) {
		above := sep.split(lines[n-3].text)
		underHeader = len(above) == len(cells) && !slices.ContainsFunc(above, isNumber)
	}
	if !underHeader && !lostNumber.MatchString(cells[lead]) {
		return false
	}
	counts := true // 0, 1, 2, … after an empty cell are a data frame's column names
	for i := lead + 1; i < len(cells); i++ {
		if isNumber(cells[i]) != isNumber(next[i]) {
			return false
		}
		counts = counts && number(cells[i]) == float64(i-lead-1)
	}
	return cells[lead] != "" || !counts
}

// commonest returns the key with the highest count; ties go to the larger key
// if prefer is +1, and to the smaller if it is -1.
func commonest(counts map[int]int, prefer int) int {
	best, most := 0, 0
	for key, count := range counts {
		if count > most || count == most && key*prefer > best*prefer {
			best, most = key, count
		}
	}
	return best
}

// fill parses the data rows into t's columns.
func (t *Table) fill(rows []line, sep separator, width int) error {
	t.columns = make([]column, width)
	for i := range t.columns {
		t.columns[i] = column{values: make([]float64, len(rows)), empty: true}
	}
	marks := make([]markEvidence, width)
	for row, l := range rows {
		t.lines = append(t.lines, l.number)
		cells := sep.split(l.text)
		if len(cells) > width && isNumber(cells[width]) {
			return fmt.Errorf("%s: %d cells where other rows have %d; if commas mark both decimals and columns, save the file with semicolons or decimal points",
				t.Place(row), len(cells), width)
		}
		if first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); first >= 0 && len(rows) <= maxLyingRows {
			t.labels = append(t.labels, cells[first])
		}
		for i := range t.columns {
			c, cell := &t.columns[i], ""
			if i < len(cells) {
				cell = cells[i]
			}
			c.values[row], c.empty = number(cell), c.empty && cell == ""
			switch {
			case !math.IsNaN(c.values[row]):
				marks[i].add(cell, l.number)
			case c.err != nil:
			case cell == "":
				c.err = fmt.Errorf("%s: column %d is empty; fill it in or delete the row", t.Place(row), i+1)
			default:
				c.err = fmt.Errorf("%s: column %d holds %.40q, which is not a finite number; correct it or delete the row", t.Place(row), i+1, cell)
			}
		}
	}
	for i, m := range marks {
		if m.ambiguous() && t.columns[i].err == nil {
			t.columns[i].err = fmt.Errorf("%s:%d: %q may hold a decimal mark or a thousands separator; save the numbers without grouping, or all with decimals",
				t.Name, m.doubtfulLine, m.doubtful)
		}
	}
	return nil
}
