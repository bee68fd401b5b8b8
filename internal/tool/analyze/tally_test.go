package analyze

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// falseAlarm is the chance that one check of a tally fails on honest errors.
const falseAlarm = 1e-3

// A tally holds one figure from many runs against its expectation.
//
// Every figure is positive, and its error goes with its value, so a run that comes out
// low would lie many of its own errors from the truth. The pull is therefore that of
// the logarithm. For small errors it is (measured − expected)/error.
type tally struct{ ratios, errors, pulls []float64 }

func (s *tally) add(f Figure) {
	if f.Measured.Known() && f.Expected.Known() {
		ratio := float64(f.Measured / f.Expected)
		s.ratios, s.errors = append(s.ratios, ratio), append(s.errors, float64(f.Error/f.Expected))
		s.pulls = append(s.pulls, math.Log(ratio)*float64(f.Measured/f.Error))
	}
}

// rmsPull is 1 for honest errors, and less for inflated ones.
func (s *tally) rmsPull() float64 {
	return floats.Norm(s.pulls, 2) / math.Sqrt(float64(len(s.pulls)))
}

// covered returns the share of the runs that lie within two of their errors.
func (s *tally) covered() float64 {
	within := 0.0
	for i, ratio := range s.ratios {
		if math.Abs(ratio-1) <= 2*s.errors[i] {
			within++
		}
	}
	return within / float64(len(s.ratios))
}

func (s *tally) String() string {
	mean, scatter := stat.MeanStdDev(s.ratios, nil)
	return fmt.Sprintf("%3d runs: bias %+.2f ± %.2f %%, scatter %.1f %%, stated %.1f %%, covered %.1f %%, rms pull %.2f",
		len(s.ratios), 100*(mean-1), 100*scatter/math.Sqrt(float64(len(s.ratios))), 100*scatter, 100*stat.Mean(s.errors, nil), 100*s.covered(), s.rmsPull())
}

// checkErrors wants a figure from four runs in five, and the sum of the squared pulls
// between the two tails of χ². They are taken about the truth, so a bias counts too.
func (s *tally) checkErrors(t *testing.T, name string, runs int) {
	t.Helper()
	t.Logf("%-24s %v", name, s)
	if len(s.pulls) < runs*4/5 {
		t.Errorf("%s: only %d of %d runs gave a figure", name, len(s.pulls), runs)
		return
	}
	n := float64(len(s.pulls))
	chi := distuv.ChiSquared{K: n}
	low, high := math.Sqrt(chi.Quantile(falseAlarm/2)/n), math.Sqrt(chi.Quantile(1-falseAlarm/2)/n)
	if rms := s.rmsPull(); !(low <= rms && rms <= high) {
		t.Errorf("%s: the errors are %.2f times the misses, whose rms pull of %.2f should lie between %.2f and %.2f", name, 1/rms, rms, low, high)
	}
}

// verdicts counts those of runs whose light is what the settings say.
type verdicts struct {
	runs  int
	wrong [][]string // the messages of each "disagrees"
}

func (v *verdicts) add(p *Point) {
	v.runs++
	if p.Agrees != nil && !*p.Agrees {
		v.wrong = append(v.wrong, p.Messages)
	}
}

// check holds the false verdicts to a binomial bound. The manual promises one only
// if either of two figures is four errors out, and an error comes from 32 blocks.
func (v *verdicts) check(t *testing.T) {
	t.Helper()
	perRun := 2 * 2 * distuv.StudentsT{Sigma: 1, Nu: 31}.Survival(4)
	soMany := distuv.Binomial{N: float64(v.runs), P: perRun}.Survival(float64(len(v.wrong) - 1))
	t.Logf("%d of %d runs disagree", len(v.wrong), v.runs)
	if soMany < falseAlarm {
		t.Errorf("so many false verdicts have a chance of %.1g: %q", soMany, v.wrong)
	}
}

// An ensemble gathers the figures and verdicts of many runs, or points of a sweep.
type ensemble struct {
	tallies [5]tally // in the order of figureNames
	verdicts
}

// The places in figureNames of the figures that hold for any beam.
const strengthFigure, strehlFigure = 0, 2

func (e *ensemble) add(report *Report) {
	for _, p := range report.Points {
		for i, f := range p.figures() {
			e.tallies[i].add(*f)
		}
		e.verdicts.add(p)
	}
}

// check judges the verdicts, and the errors of some figures.
func (e *ensemble) check(t *testing.T, figures ...int) {
	t.Helper()
	for _, i := range figures {
		e.tallies[i].checkErrors(t, figureNames[i], e.runs)
	}
	e.verdicts.check(t)
}
