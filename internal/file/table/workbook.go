package table

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/slmrun/slmrun/internal/file/filename"
)

// maxUnzippedBytes bounds the XML of a workbook, at about 40 bytes a cell.
const maxUnzippedBytes = 256 << 20

// isWorkbook reports whether data is a zip archive with the main part of a .xlsx file.
func isWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) && bytes.Contains(data, []byte("xl/workbook.xml"))
}

// parseWorkbook reads the sheet that name ends in, or else the only one with numbers.
func parseWorkbook(name string, data []byte) (t *Table, err error) {
	file, wanted := filename.Split(name)
	defer func() {
		if fault := recover(); fault != nil { // excelize trusts the indices in a file
			t, err = nil, fmt.Errorf("%s: the workbook is damaged (%v); save it again, or as CSV", file, fault)
		}
	}()
	// With both limits alike, nothing is unpacked into temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxUnzippedBytes})
	if err != nil {
		return nil, fmt.Errorf("%s: the workbook is cut short, damaged, or unzips to more than the limit of %d MiB (%w); save it again, or as CSV", file, maxUnzippedBytes>>20, err)
	}
	defer func() { _ = book.Close() }()

	var filled []string
	all := book.GetSheetList()
	for _, sheet := range all {
		if wanted != "" && !strings.EqualFold(sheet, wanted) {
			continue
		}
		found, fault := parseSheet(book, filename.Join(file, sheet), sheet)
		if wanted != "" {
			return found, fault
		}
		if !errors.Is(fault, errNoNumbers) {
			t, err, filled = found, fault, append(filled, sheet)
		}
	}
	switch {
	case wanted != "":
		return nil, fmt.Errorf("%s has no sheet named %q; it has %s", file, wanted, strings.Join(all, ", "))
	case len(filled) == 0:
		return nil, fmt.Errorf("%s: %w", file, errNoNumbers)
	case len(filled) > 1:
		return nil, fmt.Errorf("%s has numbers on several sheets, so name one as in %s; they are %s", file, filename.Join(file, filled[0]), strings.Join(filled, ", "))
	}
	return t, err
}

// parseSheet turns a sheet into text with tabs, so that titles, headers and
// units are found as in any other table. Lines are the sheet's own row numbers.
func parseSheet(book *excelize.File, name, sheet string) (*Table, error) {
	rows, err := book.Rows(sheet)
	if err != nil { // as for a sheet that is a chart
		return nil, fmt.Errorf("%s: %w", name, errNoNumbers)
	}
	defer func() { _ = rows.Close() }()
	var lines []string
	size := 0
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, fmt.Errorf("%s: the sheet is damaged (%w)", name, err)
		}
		for i, cell := range cells {
			cells[i] = plainCell(cell)
		}
		lines = append(lines, strings.Join(cells, "\t"))
		size += len(lines[len(lines)-1])
		if size > MaxBytes || len(lines) > excelize.TotalRows {
			return nil, fmt.Errorf("%s holds more than the limit of %d MiB of text, or of %d rows", name, MaxBytes>>20, excelize.TotalRows)
		}
	}
	t, err := parseText(name, strings.Join(lines, "\n"), func([]line) separator { return '\t' })
	if err != nil {
		return nil, err
	}
	t.dropEmptyColumns()
	return t, nil
}

// dropEmptyColumns removes the margins and gaps of a sheet's layout.
func (t *Table) dropEmptyColumns() {
	filled := t.Filled()
	for to, from := range filled {
		t.columns[to] = t.columns[from]
		if t.Header != nil {
			t.Header[to] = t.Header[from]
		}
	}
	t.columns, t.Header = t.columns[:len(filled)], t.Header[:min(len(t.Header), len(filled))]
}

var cellBreaks = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ", `"`, "")

// plainCell gives a fraction an exponent, so that 1.006 cannot look like a
// thousand and six: a workbook's own numbers always have a decimal point.
func plainCell(cell string) string {
	if v, err := strconv.ParseFloat(cell, 64); err == nil && strings.Contains(cell, ".") {
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return strings.TrimSpace(cellBreaks.Replace(cell))
}
