package screens

import (
	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// formula is a spectrum with parameters to check and constants to work out.
type formula interface {
	check() error
	density() func(kappa float64) float64
}

// DensityFunc returns s.Density in a form that is quicker to call many times, and
// gives the same bits.
func DensityFunc(s Spectrum) func(kappa float64) float64 { return densityOf(s) }

func densityOf(s Spectrum) spectral.Density {
	switch s.(type) {
	case PowerLaw, Oceanic: // and not a caller's type that embeds one
		return s.(formula).density()
	}
	return s.Density
}

// StructureFunction returns the mean squared difference in phase between points
// r apart: D(r) = 4π∫κΦ·(1 − J0(κr)) dκ.
func StructureFunction(s Spectrum, r float64) float64 { return densityOf(s).Structure(r) }

// ZernikeCovariance returns ⟨a_j a_k⟩ in rad² for the modes 1…modes of an
// aperture, at row j−1 and column k−1. Piston's entries are zero.
func ZernikeCovariance(s Spectrum, diameter float64, modes int) *mat.SymDense {
	return zernike.Covariance(densityOf(s), diameter/2, modes)
}

// ResidualVariance returns the phase variance over an aperture, in rad², once
// the modes 1…modes are taken out.
func ResidualVariance(s Spectrum, diameter float64, modes int) float64 {
	return densityOf(s).DiscVariance(diameter/2) - mat.Trace(ZernikeCovariance(s, diameter, modes))
}

// ZernikeAt returns the mode with a Noll index from 1, of unit variance over the
// unit disc. Mode 2 is 2x, along a row, and mode 3 is 2y, down a column.
func ZernikeAt(noll int, x, y float64) float64 { return zernike.At(noll, x, y) }
