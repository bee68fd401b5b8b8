package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// sweepText writes a row for each of count grays, from x = 0 to 1.
func sweepText(header string, count int, row func(x, power float64) string) []byte {
	text, random := []byte(header), rand.New(rand.NewPCG(5, 5))
	for i := range count {
		x := float64(i) / float64(count-1)
		text = fmt.Appendln(text, row(x, 0.02+sin2(gamma(x))+0.003*random.NormFloat64()))
	}
	return text
}

func TestSweepsAsLabsSaveThem(t *testing.T) {
	decibels := func(offset float64) func(x, p float64) string {
		return func(x, p float64) string { return fmt.Sprintf("%.0f,%.3f", 255*x, offset+10*math.Log10(p)) }
	}
	for name, c := range map[string]struct {
		text    []byte
		unit    Unit
		warning string
	}{
		"dBm in the heading": {sweepText("gray,Power (dBm)\n", 256, decibels(0)), "", ""},
		"dB in camel case":   {sweepText("gray,powerdB\n", 256, decibels(30)), "", ""},
		"dBm by the flag":    {sweepText("", 256, decibels(20)), "dBm", ""},
		"dBm unlabelled":     {sweepText("gray,reading\n", 256, decibels(-12)), "", "taken as dBm"},
		"dBm in a comment":   {sweepText("# unit: dBm\ngray,reading\n", 256, decibels(22)), "", "taken as dBm"},
		"volts below zero":   {sweepText("", 256, func(x, p float64) string { return fmt.Sprintf("%.0f,%.4f", 255*x, 5*p-7) }), "", "taken as linear"},
		"an attenuator":      {sweepText("# 10 dB filter\n", 256, func(x, p float64) string { return fmt.Sprintf("%.0f,%.4f", 255*x, 5*p) }), "", ""},
		"errors first":       {sweepText("gray,power_err,power\n", 256, func(x, p float64) string { return fmt.Sprintf("%.0f,%.4f,%.4f", 255*x, x/100, p) }), "", ""},
		"time and deviation": {sweepText("time_s,setting,volts,std\n", 256, func(x, p float64) string { return fmt.Sprintf("%.2f,%.0f,%.4f,0.01", 9*x, 255*x, p) }), "", ""},
		"two powers":         {sweepText("gray,power 1,power 2\n", 256, func(x, p float64) string { return fmt.Sprintf("%.0f,%.4f,0.5", 255*x, p) }), "", "--column chooses"},
		"readings first":     {sweepText("", 256, func(x, p float64) string { return fmt.Sprintf("%.4f,%.0f", p, 255*x) }), "", ""},
		"a drive to 1":       {sweepText("level,intensity\n", 200, func(x, p float64) string { return fmt.Sprintf("%.5f,%.4f", x, p) }), "", ""},
		"counted from 1":     {sweepText("", 256, func(x, p float64) string { return fmt.Sprintf("%.0f,%.4f", 255*x+1, p) }), "", ""},
		"linspace":           {sweepText("", 100, func(x, p float64) string { return fmt.Sprintf("%.4f,%.4f", 255*x, p) }), "", ""},
	} {
		sweep, err := parseSweep("sweep.csv", c.text, SweepOptions{Method: Grating1, Unit: c.unit})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		fit, err := Fit(sweep)
		check(t, err)
		warnings := strings.Join(fit.Warnings, "\n")
		if miss := distance(fit.Phase, curve(gamma).table()); !(miss < 0.02) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: off by %.3f rad rms, with warnings %q", name, miss, warnings)
		}
	}
}

func TestUnfinishedSweeps(t *testing.T) {
	const own = "# slmrun sweep, version 1\n# bits: 8\n# method: grating1\n# detector: meter\ngray,reading\n"
	fitUpTo := func(header string, last int) (*Result, error) {
		text := []byte(header)
		for gray := range last + 1 {
			text = fmt.Appendf(text, "%d,%.5f\n", gray, sin2(gamma(float64(gray)/255)))
		}
		sweep, err := parseSweep("cut.csv", text, SweepOptions{Method: Grating1})
		check(t, err)
		return Fit(sweep)
	}
	for _, last := range []int{3, 60, 125} {
		_, err := fitUpTo(own, last)
		wantError(t, err, fmt.Sprintf("unfinished: it stops at gray %d of 255", last))
		wantError(t, err, "--resume cut.csv")
	}
	for header, last := range map[string]int{own: 200, "": 125} {
		fit, err := fitUpTo(header, last)
		check(t, err)
		if warnings := strings.Join(fit.Warnings, "\n"); !strings.Contains(warnings, "unfinished") || strings.Contains(warnings, "cannot be shown") {
			t.Errorf("up to gray %d: %q", last, warnings)
		}
	}
}
