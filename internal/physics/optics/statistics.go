package optics

import (
	"math"
)

// An Estimate is a measured figure. Its Value is NaN where the figure does not
// apply or is out of reach, and its standard Error is NaN for a single frame.
type Estimate struct{ Value, Error float64 }

// A Share is the part of the power within the aperture that has one charge of
// orbital angular momentum about the axis.
type Share struct {
	Charge int
	Estimate
}

// Statistics describe the light at the receiver. Lengths are in metres.
type Statistics struct {
	// Scintillation is ⟨I²⟩/⟨I⟩² − 1 where the beam is brightest in vacuum.
	Scintillation Estimate
	// Overlap is the share of the power within the aperture that is still in the
	// mode that vacuum delivers: a plane wave's Strehl ratio.
	Overlap Estimate
	OAM     []Share

	// CoherenceRadius is the lag at which a plane wave's mutual coherence is 1/e.
	CoherenceRadius Estimate

	// The rest are those of a finite beam.
	Wander         Estimate // the centroid's rms distance from the axis
	LongTermWidth  Estimate // √(2⟨r²⟩) about the axis: a Gaussian's 1/e² radius
	ShortTermWidth Estimate // the same about each frame's centroid
	VacuumWidth    float64
	Power          Estimate // on the d×d pixels, as a share of that sent
}

// Statistics returns the statistics of the frames added so far.
func (r *Receiver) Statistics() Statistics {
	none := Estimate{math.NaN(), math.NaN()}
	out := Statistics{CoherenceRadius: none, Wander: none, LongTermWidth: none, ShortTermWidth: none, VacuumWidth: math.NaN(), Power: none}
	out.Scintillation = r.blocks.estimate(func(s []float64) float64 {
		return max(s[sumIntensity2]*s[sumFrames]/(s[sumIntensity]*s[sumIntensity])-1, 0)
	})
	out.Overlap = r.blocks.estimate(func(s []float64) float64 { return s[sumOverlap] / s[sumFrames] })
	for i := range 2*oamReach + 1 {
		share := r.blocks.estimate(func(s []float64) float64 { return s[sumOAM+i] / s[sumOAMTotal] })
		out.OAM = append(out.OAM, Share{r.charge - oamReach + i, share})
	}
	if r.config.Beam.isPlane() {
		out.CoherenceRadius = r.blocks.estimate(r.coherenceRadius)
		return out
	}
	rms := func(sum, frames float64) float64 { return math.Sqrt(sum/frames) * r.pitch }
	out.Wander = r.blocks.estimate(func(s []float64) float64 { return rms(s[sumCentroid2], s[sumFrames]) })
	out.LongTermWidth = r.blocks.estimate(func(s []float64) float64 { return rms(2*s[sumRadius2], s[sumFrames]) })
	out.ShortTermWidth = r.blocks.estimate(func(s []float64) float64 { return rms(2*(s[sumRadius2]-s[sumCentroid2]), s[sumFrames]) })
	out.Power = r.blocks.estimate(func(s []float64) float64 { return s[sumPower] / s[sumFrames] })
	out.VacuumWidth = r.vacuumWidth
	return out
}

// coherenceRadius finds where −ln Γ passes 1, taking it as a power law between lags.
func (r *Receiver) coherenceRadius(sums []float64) float64 {
	gamma := sums[sumCoherence:]
	for i := 1; i < len(gamma); i++ {
		if gamma[i] > gamma[0]/math.E {
			continue
		}
		near, far := math.Log(-math.Log(gamma[i-1]/gamma[0])), math.Log(-math.Log(gamma[i]/gamma[0]))
		if i == 1 || math.IsNaN(far) {
			break // the pixels are too coarse
		}
		a, b := float64(r.lags[i-1]), float64(r.lags[i])
		return a * math.Pow(b/a, near/(near-far)) * r.config.Pitch
	}
	return math.NaN()
}
