package modes

import "math"

// jitterSteps is how many places within a pixel a Jitter uses. It is a prime, so
// that every row or column uses all of them.
const jitterSteps = 37

// A Jitter moves the point at which each pixel samples a carrier's fringe, by up to
// half a pixel to each side. Bolduc's and Lee's fringes have sharp edges, whose high
// harmonics would otherwise alias into the first order: on an 8 px diagonal carrier
// that lowers Lee's fidelity for LG(l=0,p=3) to 0.81.
//
// The shift is a sawtooth over the pixels, whose frequency g is along/jitterSteps
// and down/jitterSteps cycles a pixel. It moves the power of harmonic m of the
// carrier's frequency f to the sidebands m·f + k·g, with weights sinc² π(m|f| − k).
type Jitter struct {
	along, down int
	periodPx    float64
}

// NewJitter returns the jitter that leaves least power near a carrier's first order.
// For some carriers that is none at all.
func NewJitter(encoding Encoding, periodPx, angleDeg float64) Jitter {
	// The harmonics' power falls as 1/(m² + knee²). Lee's narrow stripes, at an
	// amplitude of 0.2, have harmonics of one height up to the fifth.
	knee := 1.0
	if encoding == Lee {
		knee = 5
	}
	sin, cos := math.Sincos(angleDeg * math.Pi / 180)
	f := 1 / periodPx
	var plain, jittered []sideband
	const harmonics, orders = 48, 4
	for m := -harmonics; m <= harmonics; m++ {
		h := float64(m)
		harmonic := sideband{x: (h - 1) * f * cos, y: (h - 1) * f * sin, power: 1 / (h*h + knee*knee)}
		if m != 1 {
			plain = append(plain, harmonic)
		}
		for order := -orders; order <= orders; order++ {
			if k := math.Round(h*f) + float64(order); m != 1 || k != 0 {
				jittered = append(jittered, sideband{harmonic.x, harmonic.y, k, harmonic.power * math.Pow(sinc(math.Pi*(h*f-k)), 2)})
			}
		}
	}
	best := Jitter{periodPx: periodPx}
	least := best.strayPower(plain)
	for i := 1; i < jitterSteps*jitterSteps; i++ {
		// The margin keeps rounding, which differs between processors, from breaking a tie.
		tried := Jitter{i / jitterSteps, i % jitterSteps, periodPx}
		if power := tried.strayPower(jittered); power < 0.999*least-1e-12 {
			best, least = tried, power
		}
	}
	return best
}

// A sideband lies k·g beyond a harmonic that is x, y cycles a pixel from the first order.
type sideband struct{ x, y, k, power float64 }

// strayPower sums the sidebands that pass an iris round the first order. That
// reaches half way to the zero order, and they have some width themselves.
func (j Jitter) strayPower(sidebands []sideband) (power float64) {
	reach, gx, gy := 0.65/j.periodPx, float64(j.along)/jitterSteps, float64(j.down)/jitterSteps
	for _, s := range sidebands {
		x, y := s.x+s.k*gx, s.y+s.k*gy
		x, y = x-math.RoundToEven(x), y-math.RoundToEven(y)
		if x*x+y*y < reach*reach {
			power += s.power
		}
	}
	return power
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(x) / x
}

// Phase returns what the jitter adds to the carrier at a column and row from 0, in rad.
func (j Jitter) Phase(x, y int) float64 {
	step := (j.along*x+j.down*y+jitterSteps/2)%jitterSteps - jitterSteps/2
	return float64(step) * (2 * math.Pi / jitterSteps) / j.periodPx
}
