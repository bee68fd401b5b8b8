package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// leastDepth is the smallest modulation, as a share of the greatest reading,
	// that is told from a laser's drift. A camera's background leaves 15 to 20 %.
	leastDepth = 0.07
	// heldStart is the width, in rad, of the prior on a phase known to be 0.
	heldStart = 1e-3
	// A flat end of a sweep may be the crystal's limit (a knee), or a peak or null
	// that is a little off level. kneePenalty is the log of the odds that the knee needs.
	kneePenalty = 3
	// oddsDiscount divides the log odds between candidates where they set the
	// uncertainty, since the priors behind those odds are only roughly right.
	oddsDiscount = 2
)

// unevenPenalty is the log of the odds that uneven peaks need against level ones,
// since their extra weights can stand in for phase. It is small for order 0, which
// always fades with the grating's depth, and large for polarisers, whose flat
// patterns have no crosstalk.
var unevenPenalty = map[Method]float64{Grating0: 2, Grating1: 5, Crossed: 10, Parallel: 10}

const lightAdvice = "check that the detector sees one order or beam alone, that the polarisation suits the method, and that the patterns reach the panel"

// fitIntensity fits a sweep of any method but Fringes, within the detector's limits.
func (r *Result) fitIntensity(x []float64, sweep *Sweep) (*solver, error) {
	clip := findClipping(r.Readings, sweep.saturation)
	for i, reading := range r.Readings {
		r.Clipped[i] = clip.side(reading) != 0
	}
	s, err := r.fitLobes(x, sweep.Method, clip)
	switch clipped := clip.count(r.Readings, 1) + clip.count(r.Readings, -1); {
	case err != nil && 3*clipped > len(x):
		return nil, clip.tooLittleLeft(r.Readings)
	case err != nil:
		return nil, err
	}
	return s, r.judgeClipping(clip, s.sigma)
}

// fitLobes fits sin² of the phase. Gauss-Newton steps cannot find out whether
// the sweep passes an extremum just before either end, so each possibility is
// fitted, and the one that makes the data likeliest is kept.
func (r *Result) fitLobes(x []float64, method Method, clip clipping) (*solver, error) {
	level := r.Readings
	if clip.exists() {
		level = clip.restored(r.Readings, method.usesGrating())
	}
	level = smoothed(level)
	low, high := floats.Min(level), floats.Max(level)
	depth := (high - low) / max(high, -low)
	if !(depth >= leastDepth) {
		return nil, fmt.Errorf("%w: the readings stay between %.4g and %.4g, which is only drift or noise; %s", ErrNoModulation, low, high, lightAdvice)
	}
	y, sides := make([]float64, len(x)), make([]float64, len(x))
	var unclipped []float64
	for i, v := range r.Readings {
		y[i], sides[i] = (min(max(v, clip.low), clip.high)-low)/(high-low), clip.side(v)
		level[i] = (level[i] - low) / (high - low)
		if sides[i] == 0 {
			unclipped = append(unclipped, y[i])
		}
	}
	if len(unclipped) < leastGrays/2 {
		return nil, clip.tooLittleLeft(r.Readings)
	}
	scatter := whiteNoise(unclipped)
	if !(scatter < worstResidual) {
		return nil, fmt.Errorf("%w: the readings scatter by %.0f %% of their range from one gray to the next; %s", ErrNoModulation, 100*scatter, lightAdvice)
	}
	l := findLobes(level, max(leastSwing, 4*scatter))
	if len(l.turns) == 2 && depth > 0.5 && method.usesGrating() {
		l = findLobes(level, max(0.02, 4*scatter)) // a stroke just over π
	}
	if len(l.turns) < 3 {
		return nil, fmt.Errorf("%w: the readings pass no peak or null, so they are drift or a stroke under π, which only the fringes method can measure; %s", ErrNoModulation, lightAdvice)
	}
	if lobes := len(l.turns) - 1; 3*lobes > len(y) || float64(lobes)*math.Pi > maxStroke {
		return nil, fmt.Errorf("%w that can be followed: %d readings turn %d times; sweep in finer steps, or average more readings", ErrNoModulation, len(y), lobes-1)
	}

	held := r.startsAtReference(l, method)
	candidates := l.candidates(x, y, sides, scatter, method, held)
	best := slices.MinFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.negLogProbability, b.negLogProbability) })
	r.warnOfAmbiguity(best, candidates)
	spread := spreadAbout(best, candidates)
	best.solve(40, true)
	r.Uncertainty = math.Hypot(spread, extrapolationError(best.phase, r.Clipped, held))
	for _, v := range best.fitted {
		r.Fitted = append(r.Fitted, low+v*(high-low))
	}
	if from, to := best.phase[0]/math.Pi, best.phase[len(x)-1]/math.Pi; math.Floor(to+0.05)-math.Ceil(from-0.05) < 1 {
		r.warn("the sweep does not reach both a peak and a null, so the scale of the phase is uncertain; a grating or fringes would settle it")
	}
	return best.solver, nil
}

// A candidate is a fit with one assumption about the sweep's ends and levels.
type candidate struct {
	*solver
	negLogProbability float64 // −log of its probability, up to a constant
}

// spreadAbout returns the rms distance of the candidates' phases from the best's,
// each weighted by its probability. That is the error of having chosen among them.
func spreadAbout(best candidate, all []candidate) float64 {
	var squares, total float64
	for _, c := range all {
		weight := math.Exp((best.negLogProbability - c.negLogProbability) / oddsDiscount)
		if d := distance(c.phase, best.phase); weight > 0 && !math.IsNaN(d) {
			squares, total = squares+weight*d*d, total+weight
		}
	}
	return math.Sqrt(squares / max(total, 1))
}

// warnOfAmbiguity tells of a clearly different phase that fits nearly as well.
func (r *Result) warnOfAmbiguity(best candidate, all []candidate) {
	for _, c := range all {
		if c.negLogProbability < best.negLogProbability+2 && distance(c.phase, best.phase) > 2*math.Pi/100 {
			r.warn("the sweep is level at an end, which may be a peak or null or the panel's limit; a stroke of %.2fπ fits nearly as well, and the fringes method would settle it",
				(c.phaseAt(1)-c.phaseAt(0))/math.Pi)
			return
		}
	}
}

// candidates fits each first guess with uneven peaks and with level ones, and
// with and without flat ends.
func (l *lobes) candidates(x, y, sides []float64, scatter float64, method Method, held bool) (all []candidate) {
	for _, guess := range l.guesses(held) {
		startWidth := math.Pi
		if held {
			guess[0], startWidth = math.Pi*math.Round(guess[0]/math.Pi), heldStart
		}
		for _, way := range []struct{ uneven, knees bool }{{true, true}, {false, true}, {true, false}, {false, false}} {
			s := followPhase(x, guess, startWidth, way.knees)
			if all != nil && way.knees && len(s.knees) == 0 {
				continue // the same as without
			}
			penalty := kneePenalty * float64(len(s.knees))
			s.observeIntensity(y, sides)
			if way.uneven {
				s.freeLevels(l.unevenness(held))
				penalty += unevenPenalty[method]
			}
			s.noise = noise{max(scatter, 0.02), 1}
			if all != nil { // the first has the most weights, and its noise estimate serves for all
				s.solve(3, false)
				s.noise = all[0].noise
			}
			s.solve(20, all == nil)
			all = append(all, candidate{s, s.negLogEvidence() + penalty})
		}
	}
	return all
}

// startsAtReference reports whether the first reading is that of a grating with
// no depth, where the phase is 0 by construction.
func (r *Result) startsAtReference(l *lobes, method Method) bool {
	if !method.usesGrating() {
		return false
	}
	switch start := l.level[0]; {
	case method == Grating1 && l.startsLow() && start < leastSwing, method == Grating0 && !l.startsLow() && start > 0.5:
		return true
	case method == Grating1:
		r.warn("order 1 should start dark, and does not; either this is grating0 or the first gray is not the grating's reference, so the starting phase is fitted too")
	default:
		r.warn("order 0 should start bright, and does not; either this is grating1 or the first gray is not the grating's reference, so the starting phase is fitted too")
	}
	return false
}

// guesses returns a first phase for each way in which the sweep may begin and end.
func (l *lobes) guesses(held bool) (phases [][]float64) {
	ways := func(k int) []bool {
		if math.Abs(l.at(k)-l.likeExtremum(k)) > 0.35 && l.turns[k]%(len(l.level)-1) == 0 {
			return []bool{false}
		}
		return []bool{false, true}
	}
	starts := ways(0)
	if held {
		l.turns[0], starts = 0, []bool{true}
	}
	for _, start := range starts {
		for _, end := range ways(len(l.turns) - 1) {
			phases = append(phases, l.phase(start, end))
		}
	}
	return phases
}
