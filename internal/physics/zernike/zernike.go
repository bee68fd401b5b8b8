// Package zernike evaluates, fits and gives the statistics of Zernike modes.
//
// Modes are numbered after Noll, from 1, and have unit variance over the unit
// disc. A slice of coefficients holds mode j at index j−1.
package zernike

import "math"

// Count returns the number of modes up to a radial order.
func Count(order int) int { return (order + 1) * (order + 2) / 2 }

// Indices returns a mode's radial order n and its azimuthal order m, which is
// positive for a cosine and negative for a sine.
func Indices(noll int) (n, m int) {
	for Count(n) < noll {
		n++
	}
	place := noll - Count(n-1)
	m = place - (place+n)%2
	if noll%2 == 1 {
		m = -m
	}
	return n, m
}

// Order returns a mode's radial order.
func Order(noll int) int {
	n, _ := Indices(noll)
	return n
}

// Angular returns the factor 1, √2·cos mθ or √2·sin |m|θ of a mode.
func Angular(m int, theta float64) float64 {
	switch {
	case m > 0:
		return math.Sqrt2 * math.Cos(float64(m)*theta)
	case m < 0:
		return math.Sqrt2 * math.Sin(float64(-m)*theta)
	}
	return 1
}

// At returns a mode's value at x, y.
func At(noll int, x, y float64) float64 {
	n, m := Indices(noll)
	return math.Sqrt(float64(n+1)) * radial(n, max(m, -m), math.Hypot(x, y)) * Angular(m, math.Atan2(y, x))
}

// radial returns R_n^m(r) = r^m·P_k^(0,m)(2r²−1), k = (n−m)/2, by the Jacobi
// recurrence. The textbook sum of factorials loses every digit near n = 45.
func radial(n, m int, r float64) float64 {
	x, b := 2*r*r-1, float64(m)
	before, p := 0.0, 1.0
	if n > m {
		before, p = p, ((b+2)*x-b)/2
	}
	for k := 2.0; k <= float64(n-m)/2; k++ {
		s := 2*k + b
		before, p = p, ((s-1)*(s*(s-2)*x-b*b)*p-2*(k-1)*(k+b-1)*s*before)/(2*k*(k+b)*(s-2))
	}
	return math.Pow(r, b) * p
}

// Transform returns 2√(n+1)·J_(n+1)(x)/x. The plane wave exp(iκ·r), travelling
// at θ, has the coefficient iⁿ·Transform(n, κR)·Angular(m, θ).
func Transform(n int, x float64) float64 {
	return 2 * math.Sqrt(float64(n+1)) * math.Jn(n+1, x) / x
}
