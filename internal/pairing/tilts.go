package pairing

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
)

// fewestSteps is how many images it takes to say anything of them.
const fewestSteps = 8

// A tracking is how well the steps of the centroid, from each image of a sample to the
// next, follow those of the screens' slopes. Steps are blind to a drift of the pointing,
// and tell neighbours apart even under slow flow.
type tracking struct {
	shift, steps int
	// evidence is the logarithm of the likelihood over that of no relation, and share the
	// part of the variance that is explained.
	evidence, share float64
	// camera has no centre, and a scale that makes the steps as large as the screens'.
	camera camera
	// seen and given are the mean squares of the steps, in pixels and in λ/D.
	seen, given float64
	// independent is set if a screen says little of the next, and tilted if its tilt
	// outweighs what the shape of a beam adds to the centroid.
	independent, tilted bool
}

// Chance gives an evidence of about 6 at one shift, and 15 at the best of all. Some is
// enough to try a camera, which the speckle must then bear out.
const someEvidence, leastEvidence = 12, 28

// sure reports whether the centroids alone prove the shift.
func (t tracking) sure() bool { return t.evidence >= leastEvidence }

// steady reports whether one shift explains so much that it cannot differ from image to image.
func (t tracking) steady() bool { return t.share > 0.75 }

// track returns the best shift if it leads none plainly, or if none is no better than chance. Else it returns none.
func track(images []int, centroids []complex128, screens *screens) (best tracking, err error) {
	steps := make([]complex128, len(images)-1)
	for k := range steps {
		steps[k] = centroids[k+1] - centroids[k]
	}
	// A bump is one step, which must not outweigh the rest.
	longest := 2 * quantile(valuesOf(steps, cmplx.Abs), 0.95)
	for k, step := range steps {
		if cmplx.Abs(step) > longest {
			steps[k] = scaled(step, longest/cmplx.Abs(step))
		}
	}
	mean := cmplxs.Sum(centroids) / complex(float64(len(centroids)), 0)
	offsets := slices.Clone(centroids[1:])
	cmplxs.AddConst(-mean, offsets)
	slopes := map[int][4]complex128{}
	load := func(reach int) error {
		for _, i := range images {
			for frame := max(i-reach, 0); frame <= min(i+reach, len(screens.Frames)-1); frame++ {
				if _, have := slopes[frame]; !have {
					s, err := screens.at(frame)
					if err != nil {
						return err
					}
					slopes[frame] = s.slopes
				}
			}
		}
		return nil
	}
	var none, near tracking
	for _, reach := range []int{4, MostShift} {
		if err := load(reach); err != nil {
			return best, err
		}
		independent := areIndependent(images, slopes)
		for shift := range 2*reach + 1 {
			shift = (shift + 1) / 2 * (1 - shift%2*2) // 0, −1, 1, −2, …
			for _, mirrored := range []bool{false, true} {
				t := regress(images, steps, slopes, shift, mirrored, false)
				if t.independent = independent; independent {
					if other := regress(images, offsets, slopes, shift, mirrored, true); other.evidence > t.evidence {
						t.evidence, t.share, t.camera = other.evidence, other.share, other.camera
					}
				}
				if shift == 0 && t.evidence >= none.evidence {
					none = t
				}
				if t.evidence > best.evidence {
					best = t
				}
			}
		}
		if reach < MostShift {
			near = best
		}
		if best.share > 0.9 && max(best.shift, -best.shift) < reach { // more screens would cost time, and not do better
			break
		}
	}
	if !best.sure() || !best.steady() && near.evidence >= someEvidence {
		best = near
	}
	// Under a flow, a beam that is off the aperture's centre mimics a shift, and can take a quarter off the residual.
	slight := (none.steady() || !none.independent) && 1-best.share > 0.6*(1-none.share)
	if none.evidence >= someEvidence && (best.evidence < none.evidence+someEvidence/2 || slight) {
		return none, nil
	}
	return best, nil
}

// areIndependent reports whether a screen's slope says little of the next one's. Then the
// centroids themselves are better evidence than their steps, which have each error twice.
func areIndependent(images []int, slopes map[int][4]complex128) bool {
	var steps, sizes float64
	for k := 1; k < len(images); k++ {
		if from, to := slopes[images[k-1]][0], slopes[images[k]][0]; from != to && from != 0 && to != 0 {
			steps, sizes = steps+norm(to-from), sizes+norm(to)+norm(from)
		}
	}
	return steps > 0.7*sizes
}

// regress fits step = Σ c[k]·(the step of slope k) by least squares. A ridge holds back the
// terms that allow for the beam's shape, so that c[0] has the camera's angle even where
// tilt was removed from the screens. With whole, it takes the slopes and not their steps.
func regress(images []int, steps []complex128, slopes map[int][4]complex128, shift int, mirrored, whole bool) tracking {
	const terms = 4
	t := tracking{shift: shift, camera: camera{axis: 1, mirrored: mirrored}}
	var normal [terms + 1][terms + 1]complex128 // with the steps as the last term
	for k, step := range steps {
		from, haveFrom := slopes[images[k]+shift]
		to, haveTo := slopes[images[k+1]+shift]
		if !haveFrom || !haveTo {
			continue
		}
		if from != to {
			t.steps++
		}
		if whole {
			clear(from[:])
		}
		row := [terms + 1]complex128{terms: step}
		for i := range terms {
			row[i] = t.camera.step(to[i] - from[i])
		}
		for i := range row {
			for j := range row {
				normal[i][j] += cmplx.Conj(row[i]) * row[j]
			}
		}
	}
	given, seen := real(normal[0][0]), real(normal[terms][terms])
	if t.steps < fewestSteps || !(seen > 0 && given > 0) {
		return t
	}
	t.tilted = given > 3*real(normal[1][1]) // 26 times for Kolmogorov's spectrum, and under 1 without tilt
	for i := 1; i < terms; i++ {
		normal[i][i] += complex(0.02*real(normal[i][i])+1e-6*given, 0)
	}
	for pivot := range terms { // Gauss and Jordan's elimination leaves the residual in the corner
		for i := range normal {
			if factor := normal[i][pivot] / normal[pivot][pivot]; i != pivot {
				for j := range normal {
					normal[i][j] -= factor * normal[pivot][j]
				}
			}
		}
	}
	left := max(real(normal[terms][terms])/seen, 1e-6)
	t.evidence, t.share = -float64(t.steps-terms/2)*math.Log(left), 1-left
	t.seen, t.given = seen/float64(t.steps), given/float64(t.steps)
	t.camera.axis = cmplx.Rect(math.Sqrt(seen/given), cmplx.Phase(normal[0][terms]))
	return t
}
