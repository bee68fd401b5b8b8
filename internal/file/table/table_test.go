package table

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
)

// columns returns every column of a file, or the first error.
func columns(file string) (t *Table, all [][]float64, err error) {
	if t, err = Parse("t.csv", []byte(file)); err != nil {
		return nil, nil, err
	}
	for i := range t.Width() {
		column, err := t.Column(i)
		if err != nil {
			return nil, nil, err
		}
		all = append(all, column)
	}
	return t, all, nil
}

func TestRandomTablesSurviveEveryWayOfSavingThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for range 1000 {
		separator, end, quote := pick(",", ", ", ";", "\t", " ", "   ", "|"), pick("\n", "\r\n"), pick("", "", `"`)
		mark, format := pick(".", ","), pick("f", "e", "g")[0]
		if separator[0] == ',' && quote == "" {
			mark = "."
		}
		row := func(cells ...string) string { return quote + strings.Join(cells, quote+separator+quote) + quote + end }
		header := pick("", row("Gray", "Phase_RAD"))
		file := pick("", "\ufeff") + pick("", "# a note"+end, "Measured on bench B"+end+end) + header
		want := make([][]float64, 2)
		for gray := range 3 + random.IntN(30) {
			cell := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(7)-3), format, 5, 64)
			value, _ := strconv.ParseFloat(cell, 64)
			want[0], want[1] = append(want[0], float64(gray)), append(want[1], value)
			file += row(strconv.Itoa(gray), strings.Replace(cell, ".", mark, 1)) + pick("", "", "", end, row("", ""))
		}
		table, got, err := columns(file)
		if err != nil || !slices.EqualFunc(got, want, slices.Equal) || header != "" && table.Find("rad") != 1 {
			t.Fatalf("%q\ngives %v, %v", file, got, err)
		}
	}
}

func TestHeaders(t *testing.T) {
	for file, want := range map[string]string{
		"# gray phase_pi\n0 0\n1 2\n":                "[gray phase_pi]",
		"Gray level   Phase [rad]\n0 0\n1 2\n":       "[Gray level Phase [rad]]",
		"gray,phase\n-,deg\n0,0\n1,2\n":              "[gray - phase deg]",
		"altitude,cn2\nkm,m^-2/3\n0,0\n1,2\n":        "[altitude km cn2 m^-2/3]",
		"633 nm sweep\ngray;power\n0;0\n1;2\nend\n":  "[gray power]",
		",phase_rad\n0,0.0\n1,2.0\n":                 "[ phase_rad]",
		"уровень,phase_rad\n0,0.0\n1,2.0\n":          "[уровень phase_rad]",
		",0\n0,0\n1,2\n":                             "[ 0]",
		"gray,power,remark\n0,0\n1,2,hm\n2,3\n3,4\n": "[gray power]",
	} {
		table, got, err := columns(file)
		if err != nil || fmt.Sprint(table.Header) != want || got[1][1] != 2 {
			t.Errorf("%q gives %+v, %v", file, table, err)
		}
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	for file, want := range map[string]string{
		"":                              "no rows of numbers",
		"a,b\n0,1\n1,NaN\n2,3\n":        `t.csv:3: column 2 holds "NaN"`,
		"a,b\nn/a,1\n1,2\n2,3\n":        `t.csv:2: column 1 holds "n/a"`,
		"a,b\nabout 0,1.5\n1,2\n":       `t.csv:2: column 1 holds "about 0"`,
		"a,b\n,1.5\n1,2\n2,3\n":         "t.csv:2: column 1 is empty",
		"a,b\n0,1\n#DIV/0!,2\n2,3\n":    "t.csv:3: column 1",
		"a,b\n0,1\n1,2\n2\n":            "t.csv:4: column 2 is empty",
		"0,1\n1,2,5\n2,3\n":             "t.csv:2: 3 cells",
		"0;961\n1;1,006\n2;1,029\n":     `t.csv:2: "1,006" may hold`,
		"0;0.5\n1;1,500.5\n2;10,000\n":  `t.csv:3: "10,000" may hold`,
		strings.Repeat("\n", 1<<20+1):   "more than 1048576 lines",
		strings.Repeat("1,", 1<<19+1):   "longer than 1 MiB",
		string(npy.Header[uint8](0, 3)): "an empty array",
	} {
		if _, _, err := columns(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", file, err, want)
		}
	}
}

func TestArraysOfEitherOrientation(t *testing.T) {
	values := []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	for want, shape := range map[string][]int{"1 1": {16}, "1 1 ": {1, 16}, "2 2": {8, 2}, "2 1": {2, 8}} {
		var file bytes.Buffer
		if err := npy.Write(&file, values, shape...); err != nil {
			t.Fatal(err)
		}
		if _, got, err := columns(file.String()); err != nil || fmt.Sprint(len(got), got[0][1]) != strings.TrimSpace(want) {
			t.Errorf("shape %v gives %v, %v", shape, got, err)
		}
	}
}

func TestTablesThatLieInRows(t *testing.T) {
	for file, want := range map[string]string{
		"height,50,400,900\ncn2,3,2,1\n":             "[height cn2] [50 400 900] t, column 3",
		"0 1 2 3 4\n7 5 7 5 7\n1 1 1 1 1\n":          "[] [0 1 2 3 4] t, column 2",
		"50 1e-13 5 0\n400 5e-14 6 20\n":             "[] [50 400] t:2",
		"50 1e-13 5 0 25\n400 5e-14 6 20 25\n":       "[] [50 400] t:2",
		"# h cn2 v\n\n1 2 3\n4 5 6\n":                "[h cn2 v] [1 4] t:4",
		"# phase table\n\n1 2\n4 5\n":                "[] [1 4] t:4",
		"a,b,c,d,e\n1,2,3,4,5\n2,3,4,5,6\n3,4,5,6,7": "[a b c d e] [1 2 3] t:3",
	} {
		table, err := Parse("t", []byte(file))
		if err != nil {
			t.Fatal(err)
		}
		table = table.Upright().Upright()
		if first, err := table.Column(0); err != nil || fmt.Sprint(table.Header, first, " ", table.Place(1)) != want {
			t.Errorf("%q gives %+v, %v", file, table, err)
		}
	}
}

func TestAColumnOfErrorsIsFoundOnlyAsSuch(t *testing.T) {
	table := &Table{Header: []string{"gray", "PhaseStd", "phase ± (rad)", "σ_phase", "phase", "power_err"}}
	if got := []int{table.Find("phase"), table.Find("power"), table.Find("std")}; !slices.Equal(got, []int{4, -1, 1}) {
		t.Errorf("got %v", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"gray,phase\n0,0.5\n1,1e3\n", "title\n\"a\";b\n1;2,5\n", "# a b\n1 2\n", ",1\n2,3\n", "1 2 3 4 5 6 7 8\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := Parse("t", data)
		if err != nil {
			return
		}
		table = table.Upright()
		if table.Rows() < 1 || table.Header != nil && len(table.Header) != table.Width() {
			t.Fatalf("%+v", table)
		}
		for i := range table.Width() {
			if column, err := table.Column(i); len(column) != table.Rows() || err == nil && slices.ContainsFunc(column, math.IsNaN) {
				t.Errorf("column %d is %v", i, column)
			}
		}
	})
}
