package validate

import (
	"testing"

	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// trySpectra judges the long run alone, of a configuration that spoil may alter.
func trySpectra(t *testing.T, s Subject, spoil func(*taylor.Config)) Checks {
	t.Helper()
	trial, actual := &trial{Result: Result{Subject: s}}, s.config
	if spoil != nil {
		spoil(&actual)
	}
	if err := trial.measureSpectra(t.Context(), actual); err != nil {
		t.Fatal(err)
	}
	for _, c := range trial.all() {
		c.settle()
	}
	trial.limitLongRun(falseAlarm / float64(len(trial.all())))
	judge(trial.all(), 0)
	return trial.Checks
}

func TestRightSpectraPass(t *testing.T) {
	cases := []string{flowing, flowing + "turbulence.alpha=2"}
	if long {
		cases = append(cases, "von_karman", "oceanic", layered, layered+"flow.boiling_time=0.3", "link_1km", "tatarskii turbulence.inner_scale=0.5", flowing+"turbulence.alpha=0.1",
			flowing+"screens.remove_modes=3", flowing+"screens.modes=3", flowing+"flow.speed=0 flow.boiling_time=0.02",
			flowing+"flow.boiling_time=0.5 flow.boiling=eddy", flowing+"flow.boiling_time=5 flow.boiling=eddy")
	}
	for _, words := range cases {
		checks := trySpectra(t, subjectsOf(t, words)[0], nil)
		if checks.Lines != nil {
			t.Log(words, checks.Lines[0].offBy())
		}
		if len(checks.Spectra) == 0 {
			t.Errorf("%s has no spectra", words)
		}
		for _, c := range checks.all() {
			if !c.Pass {
				t.Errorf("%s: %s is off by %s", words, c.label(), c.offBy())
			}
		}
	}
}

func TestWrongSpectraFail(t *testing.T) {
	s := subjectsOf(t, flowing)[0]
	checks := trySpectra(t, s, func(c *taylor.Config) { c.Generator = 1 })
	t.Log("generator 1:", checks.Lines[0].offBy())
	if checks.Lines[0].Pass {
		t.Error("the lines of generator 1 pass")
	}
	checks = trySpectra(t, s, func(c *taylor.Config) { c.Screens.Spectrum = screens.PowerLaw{R0: 0.05, OuterScale: 5} })
	if failures(checks.Spectra) == 0 {
		t.Error("an outer scale of 10 apertures passes for none")
	}
}
