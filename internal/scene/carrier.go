package scene

import (
	"math"

	"github.com/slmrun/slmrun/wrap"
)

// CarrierFrequency returns the cycles a pixel of a hologram's grating on the panel,
// along a row and down a column, after slm.flips. It is zero without a grating.
func CarrierFrequency(c wrap.Config) (frequency [2]float64) {
	if c.Carrier.PeriodPx == 0 {
		return frequency
	}
	sin, cos := math.Sincos(c.Carrier.AngleDeg * math.Pi / 180)
	if c.FlipX {
		cos = -cos
	}
	if c.FlipY {
		sin = -sin
	}
	return [2]float64{cos / c.Carrier.PeriodPx, sin / c.Carrier.PeriodPx}
}
