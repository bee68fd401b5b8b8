package table

import (
	"regexp"
	"slices"
	"strings"
)

var (
	loneColumnName = regexp.MustCompile(`(?i)^\W*(power|intensity|reading|signal|phase)[\w ]{0,5}([(\[].*[)\]])?\W*$`)
	unitCell       = regexp.MustCompile(`(?i)^([(\[].*[)\]]|-?|[mµun]?[wva]|rad(ians?)?|deg(rees?)?|°|waves?|pi|π|a\.?u\.?|counts?|level|rad/m|1/m|k?m|ft|(rad\S*\s*)?m\s*[-^²⁻(].*)$`)
	wideGap        = regexp.MustCompile(`\s{2,}|\t`)
	bracketGap     = regexp.MustCompile(`\s+([(\[/])\s*`)
)

func isLoneColumnName(s string) bool {
	return !strings.Contains(s, ",") && loneColumnName.MatchString(s)
}

// findHeader returns the column names and the title rows that are left. The
// names are the row above the data, joined with a row of units if there is
// one, or else a comment just above the data, as NumPy writes it.
func findHeader(above, comments []line, firstRow int, sep separator, width int) ([]string, []line) {
	names := func(l line) []string {
		cells := sep.split(l.text)
		if len(cells) != width && sep == ' ' {
			cells = wideGap.Split(strings.TrimSpace(l.text), -1)
			if len(cells) != width {
				cells = strings.Fields(bracketGap.ReplaceAllString(l.text, "$1"))
			}
		}
		return cells
	}
	n := len(above)
	if n == 0 {
		for i, c := range comments {
			// Over an empty line, a title of two words must not pass for two names.
			isNearest := c.number < firstRow && (i == len(comments)-1 || comments[i+1].number > firstRow)
			if !isNearest || c.number < firstRow-1 && width < 3 {
				continue
			}
			for _, cells := range [][]string{names(c), separator(',').split(c.text), strings.Fields(c.text)} {
				if len(cells) == width {
					return cells, nil
				}
			}
		}
		return nil, nil
	}
	header := names(above[n-1])
	if n > 1 && !slices.ContainsFunc(header, func(s string) bool { return !unitCell.MatchString(s) }) {
		if upper := names(above[n-2]); len(upper) == width && len(header) <= width {
			for i, unit := range header {
				upper[i] += " " + unit
			}
			return upper, above[:n-2]
		}
	}
	// A longer header names columns that are mostly empty, such as remarks.
	if len(header) == width || len(header) > width && sep != ' ' {
		return header[:width], above[:n-1]
	}
	return nil, above
}
