package calibration

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/npy"
)

// rows formats a row for each of 256 grays.
func rows(format string, value curve) (file string) {
	for gray, v := range value.table() {
		file += fmt.Sprintf(format, gray, v)
	}
	return file
}

func over(unit float64) curve { return func(x float64) float64 { return bowed(x) / unit } }

func array(t testing.TB, values []float64, shape ...int) string {
	var file bytes.Buffer
	check(t, npy.Write(&file, values, shape...))
	return file.String()
}

func TestLUTsAsLabsKeepThem(t *testing.T) {
	for _, c := range []struct {
		file string
		unit Unit
	}{
		{"gray,phase_rad\n" + rows("%d,%f\n", bowed), ""},
		{"# Measured GL\tPhase [pi rad]:\n" + rows("%d.0\t%f\n", over(math.Pi)), ""},
		{"Phase (waves);Grey level\n" + strings.ReplaceAll(rows("%[2]f;%[1]d\n", over(2*math.Pi)), ".", ","), ""},
		{"GL  Phase/°\n" + rows("%d  %f\n", over(math.Pi/180)), Degrees},
		{rows("%[2]f\n", over(math.Pi)), Pi},
		{rows("%[2]f ", bowed), Radians},
		{rows("%d,%f\n", func(x float64) float64 { return math.Mod(bowed(x), 2*math.Pi) }), Radians},
		{array(t, curve(bowed).table(), 256), Radians},
	} {
		r, err := LUTOptions{Bits: 8, Unit: c.unit}.parse("lut.csv", []byte(c.file))
		if err != nil || len(r.Gray) != 256 || !floats.EqualApprox(r.Phase, curve(bowed).table(), 1e-5) {
			t.Errorf("%.50q: %v", c.file, err)
		}
	}
}

func TestLUTRefusals(t *testing.T) {
	for file, want := range map[string]string{
		rows("%d,%f\n", bowed):                                  "the phase unit is ambiguous",
		rows("%d %.0f\n", over(0.003)):                          "a controller's table",
		"gray,phase_rad\n" + rows("%d,%f\n", over(0.017)):       "which no panel has",
		"gray,phase_rad\n0,0\n256,6\n":                          "lut.csv:3: gray 256 is outside 0 to 255",
		"gray,phase_rad\n0,0\n9,1\n0,2\n":                       "lut.csv:4: gray 0 was already given at lut.csv:2",
		"# slmrun LUT, version 2\ngray,phase_rad\n0,0\n9,1\n":   "version 2 is newer",
		"# bits: 10\ngray,phase_rad\n0,0\n9,1\n":                "measured at 10 bits",
		"# slmrun sweep, version 1\ngray,phase_rad\n0,0\n9,1\n": "is a sweep, not a LUT",
		"phase_rad\n0\n1\n2\n":                                  "add a gray column",
	} {
		_, err := LUTOptions{Bits: 8}.parse("lut.csv", []byte(file))
		wantError(t, err, want)
	}
}

func TestRandomLUTsSurviveWriting(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 100 {
		want, phase := &Response{Bits: 8 + 2*random.IntN(2), Wavelength: float64(400+random.IntN(1200)) / 1e9}, 0.0
		for gray := random.IntN(50); gray < 1<<want.Bits; gray += 1 + random.IntN(9) {
			phase += 0.2 * (random.Float64() - 0.1)
			want.Gray, want.Phase = append(want.Gray, gray), append(want.Phase, phase)
		}
		var file bytes.Buffer
		check(t, want.WriteCSV(&file, "a note\n1,2"))
		got, err := LUTOptions{Bits: want.Bits}.parse("lut.csv", file.Bytes())
		check(t, err)
		if got.Wavelength != want.Wavelength || !slices.Equal(got.Gray, want.Gray) || !floats.EqualApprox(got.Phase, want.Phase, 1e-5) {
			t.Fatalf("wrote %+v\nread %+v", want, got)
		}
	}
}

func TestSweepsAsLabsKeepThem(t *testing.T) {
	want := curve(bowed).table()
	for file, o := range map[string]SweepOptions{
		rows("%d, %f\r\n", bowed):                                      {},
		"Power (W)\tGray\n" + rows("%[2]e\t%[1]d\n", bowed):            {},
		"time,level,power,std\n" + rows("12:00:00,%d,%f,0.1\n", bowed): {},
		rows("%d;3;%f\n", bowed):                                       {Column: 3},
		rows("%[2]f\n", bowed):                                         {},
		rows("%[2]f,", bowed):                                          {},
		"gray,phase_deg\n" + rows("%d,%f\n", over(math.Pi/180)):        {Method: Fringes},
		array(t, want, 256):                                            {},
		array(t, append(counting(256), want...), 2, 256):               {},
	} {
		if o.Method == "" {
			o.Method = Crossed
		}
		s, err := parseSweep("sweep", []byte(file), o)
		if err != nil || s.Bits != 8 || s.Gray[200] != 200 || !floats.EqualApprox(s.Reading, want, 1e-5) {
			t.Errorf("%.50q: %v", file, err)
		}
	}
	s, err := parseSweep("sweep", []byte("0,1\n900,2\n"), SweepOptions{Method: Grating1, Descending: true})
	check(t, err)
	if s.Bits != 10 || !slices.Equal(s.Gray, []int{1023, 123}) {
		t.Errorf("%+v", s)
	}
}

func TestSweepRefusals(t *testing.T) {
	const ours = "# slmrun sweep, version 1\n# method: fringes\n"
	for file, want := range map[string]string{
		"1\n2\n3\n":                           "add a column of grays",
		"0,1,2\n1,2,3\n":                      "give --column",
		"0,1\n256,2\n":                        "sweep:2: 256 is not a gray level of 8 bits",
		"0.25,1\n0.5,2\n":                     "sweep:1: 0.25 is not a gray level",
		"0,1\n1,OVER\n2,3\n":                  `sweep:2: column 2 holds "OVER"`,
		ours + "gray,phase_rad\n0,1\n":        "was measured by fringes, not crossed",
		ours + "gray,image\n0,1\n":            "put those in sweep_images",
		"# slmrun sweep, version 2\n0,1\n":    "version 2 is newer",
		array(t, []float64{1, math.NaN()}, 2): "row 2, column 1 holds NaN",
	} {
		_, err := parseSweep("sweep", []byte(file), SweepOptions{Method: Crossed})
		wantError(t, err, want)
	}
}

// The files in testdata/v1 were written by the first release, and never change.
func TestVersion1FilesStillLoad(t *testing.T) {
	lut, err := ReadLUT("testdata/v1/lut.csv", 8, "")
	check(t, err)
	sweep, err := ReadSweep("testdata/v1/sweep.csv", SweepOptions{})
	check(t, err)
	if len(lut.Gray) != 256 || lut.Wavelength != 633e-9 || sweep.Wavelength != 633e-9 || sweep.Method != Grating1 || len(sweep.Gray) != 33 {
		t.Fatalf("%+v\n%+v", lut, sweep)
	}
	fit, err := Fit(sweep)
	check(t, err)
	if miss := distance(fit.Phase, lut.Phase); !(miss < 2*math.Pi/200) {
		t.Errorf("the sweep now gives a LUT %.3f rad away", miss)
	}
}

func FuzzReadLUT(f *testing.F) {
	f.Add("# bits: 8\ngray,phase_rad\n0,0\n1.5,1\n255,6.3\n", "")
	f.Add("0;0,1\n9;2\n", "pi")
	f.Fuzz(func(t *testing.T, file, unit string) {
		r, err := LUTOptions{Bits: 8, Unit: Unit(unit)}.parse("lut", []byte(file))
		if err == nil && (len(r.Gray) < 2 || !slices.IsSorted(r.Gray) || r.Gray[0] < 0 || slices.Max(r.Gray) > 255 || floats.HasNaN(r.Phase)) {
			t.Errorf("%+v", r)
		}
	})
}

func FuzzReadSweep(f *testing.F) {
	f.Add("# slmrun sweep, version 1\n# method: fringes\ngray,phase_rad\n0,0\n1,1\n", true, 0)
	f.Add(array(f, counting(64), 1, 2, 32), false, 0)
	f.Add("0,1,2\n3,4,5\n", false, 3)
	f.Fuzz(func(t *testing.T, file string, fringes bool, column int) {
		o := SweepOptions{Method: map[bool]Method{true: Fringes, false: Grating1}[fringes], Column: column}
		if s, err := parseSweep("sweep", []byte(file), o); err == nil && (len(s.Gray) != len(s.Reading) || slices.Max(s.Gray) >= 1<<s.Bits) {
			t.Errorf("%+v", s)
		}
	})
}
