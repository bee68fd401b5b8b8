package calibration

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func trueCurve(gray float64) float64 { return 2.2 * math.Pi * math.Pow(gray/255, 1.2) }

// eachGray formats the gray, its phase, an error, the gray from 1, and the drive.
func eachGray(format string) (file string) {
	for gray := range 256 {
		g := float64(gray)
		file += fmt.Sprintf(format, gray, trueCurve(g), 0.01+0.02*trueCurve(g), gray+1, g/255)
	}
	return file
}

// eachPhase makes an inverse table, in steps of 0.01 rad.
func eachPhase(gray func(phase float64) float64) (file string) {
	for i := range 629 {
		file += fmt.Sprintf("%.2f\t%.0f\n", float64(i)/100, gray(float64(i)/100))
	}
	return file
}

func trueCurveGray(phase float64) float64 { return 255 * math.Pow(phase/(2.2*math.Pi), 1/1.2) }

func TestEveryFormOfALUTGivesTheSameCurve(t *testing.T) {
	for name, c := range map[string]struct {
		file    string
		options LUTOptions
		warning string
	}{
		"errors first":       {file: "gray,phase_err_rad,phase_rad\n" + eachGray("%d,%[3]f,%[2]f\n")},
		"errors, unnamed":    {file: "x,sigma (rad),shift (rad)\n" + eachGray("%d,%[3]f,%[2]f\n")},
		"errors of the gray": {file: "gray_std,gray,phase_rad\n" + eachGray("%[3]f,%[1]d,%[2]f\n")},
		"from 1":             {file: "gray,phase_rad\n" + eachGray("%[4]d,%[2]f\n")},
		"drive":              {file: "drive,phase_rad\n" + eachGray("%.4[5]f,%[2]f\n")},
		"phase, then drive":  {file: eachGray("%[2]f,%.4[5]f\n"), options: LUTOptions{Unit: Radians}},
		"two passes":         {file: "gray,phase_rad\n" + strings.Repeat(eachGray("%d,%[2]f\n"), 2)},
		"in rows":            {file: "gray" + eachGray(",%[1]d") + "\nerror" + eachGray(",%[3]f") + "\nphase_rad" + eachGray(",%[2]f")},
		"chosen columns":     {file: eachGray("%d\t\t%[3]f\t%[2]f\n"), options: LUTOptions{Unit: Radians, Columns: [2]int{1, 3}}},
		"two phases":         {file: "gray,phase_633_rad,phase_1064_rad\n" + eachGray("%d,%[2]f,%[3]f\n"), warning: `and not "phase_1064_rad"; slm.lut_columns`},
		"nothing but errors": {file: "gray,phase_deviation_rad\n" + eachGray("%d,%[2]f\n"), warning: "headed as an error"},
		"one phase twice":    {file: "gray,phase_rad,phase_fit_rad\n" + eachGray("%d,%[2]f,%[2]f\n")},
		"inverse":            {file: eachPhase(trueCurveGray), options: LUTOptions{Unit: Radians}},
	} {
		c.options.Bits = 8
		r, err := c.options.parse("lut", []byte(c.file))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if got := strings.Join(r.Warnings, ""); (got == "") != (c.warning == "") || !strings.Contains(got, c.warning) || len(r.Gray) < 235 {
			t.Errorf("%s: %d grays, warning %q", name, len(r.Gray), got)
		}
		tolerance := 1e-5
		if name == "inverse" {
			tolerance = 0.01 // a step of the table
		}
		for i, gray := range r.Gray {
			if math.Abs(r.Phase[i]-trueCurve(float64(gray))) > tolerance {
				t.Errorf("%s: gray %d has %g rad", name, gray, r.Phase[i])
				break
			}
		}
	}
}

func TestInverseTablesWithPhasesOutOfReach(t *testing.T) {
	falling := func(phase float64) float64 { return 230 * math.Pow(1-phase/(2*math.Pi), 0.8) }
	for name, c := range map[string]struct {
		gray        func(phase float64) float64
		phase       func(gray float64) float64
		first, last int
	}{
		"zeros mark them": {
			func(p float64) float64 { return falling(p) * math.Floor(min(p/0.4, 1)) },
			func(g float64) float64 { return 2 * math.Pi * (1 - math.Pow(g/230, 1.25)) }, 1, 218},
		"the nearer end stands for them": {
			func(p float64) float64 { return min(40*p, 200) * math.Ceil(max(5.64-p, 0)/10) },
			func(g float64) float64 { return g / 40 }, 0, 200},
		"the table starts mid-stroke": {
			func(p float64) float64 { return 35 * math.Mod(p+2, 2*math.Pi) },
			func(g float64) float64 { return g/35 - 2 + 2*math.Pi }, 0, 220},
	} {
		r, err := LUTOptions{Bits: 8}.parse("lut", []byte("phase_rad\tgray\n"+eachPhase(c.gray)))
		if err != nil || r.Gray[0] != c.first || r.Gray[len(r.Gray)-1] != c.last {
			t.Fatalf("%s: %v, %v", name, err, r)
		}
		for i, gray := range r.Gray {
			if math.Abs(r.Phase[i]-c.phase(float64(gray))) > 0.02 { // a gray is 0.03 rad
				t.Errorf("%s: gray %d has %g rad", name, gray, r.Phase[i])
			}
		}
	}
}

func TestLUTsThatNeedASetting(t *testing.T) {
	for file, want := range map[string]string{
		eachGray("%d %[3]f %[2]f\n"): "slm.lut_columns = [gray, phase]",
		eachPhase(trueCurveGray):     "the column spans 6.28",
		eachGray("%[1]d 3000\n"):     "a constant controller's table",
	} {
		_, err := LUTOptions{Bits: 8}.parse("lut", []byte(file))
		wantError(t, err, want)
	}
	_, err := LUTOptions{Bits: 8, Columns: [2]int{1, 3}}.parse("lut", []byte(eachGray("%d %[2]f\n")))
	wantError(t, err, "from 1 to 2, not [1 3]")

	for file, want := range map[string]string{"0 0\n180 450\n360 900\n": "the reverse makes sense too", "0 0\n2.5 90\n5 360.5\n": "gray runs only from 0 to 5"} {
		r, err := LUTOptions{Bits: 10, Unit: Degrees}.parse("lut", []byte(file))
		if err != nil || !strings.Contains(strings.Join(r.Warnings, ""), want) {
			t.Errorf("%q: %v, %v", file, r, err)
		}
	}
}
