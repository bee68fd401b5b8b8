package taylor

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// zernikePart is a way to draw the largest eddies, as the modes that they give an
// aperture anywhere on the plane.
type zernikePart interface {
	newDraw() modeDraw
	// modeCovariance is taken over all keys. It must not be altered.
	modeCovariance() *mat.SymDense
}

// modeDraw keeps whatever makes the next call with the same key quicker.
type modeDraw interface {
	// add adds the modes of a key's realisation, which has moved by an offset in pixels.
	add(coefficients []float64, key uint64, offset complex128, weight float64)
}

// addTilt adds an independent tilt of the given deviation to modes 2 and 3.
func addTilt(covariance *mat.SymDense, deviation float64) *mat.SymDense {
	for j := 1; j <= 2; j++ {
		covariance.SetSym(j, j, covariance.At(j, j)+deviation*deviation)
	}
	return covariance
}

// uniform returns a value in (0, 1) that depends on the key and index alone.
func uniform(key, index uint64) float64 {
	return (float64(kernels.Mix(key, index)>>12) + 0.5) / (1 << 52)
}

// normalPair returns two standard normal values, from the uniform ones at index and index+1.
func normalPair(key, index uint64) complex128 {
	return cmplx.Rect(math.Sqrt(-2*math.Log(uniform(key, index))), 2*math.Pi*uniform(key, index+1))
}
