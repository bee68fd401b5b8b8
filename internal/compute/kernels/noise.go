package kernels

import (
	"math"
	"math/bits"
)

// NormalsPerCounter is how many values Normals makes of one counter.
const NormalsPerCounter = 32

// Mix hashes a key and a value to a new key, by SplitMix64's finaliser.
func Mix(key, value uint64) uint64 { return scramble(scramble(key) + value) }

func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Normals fills dst with standard normal values, NormalsPerCounter for each
// counter, that depend on the key and that counter alone. A counter uses up
// the 15 values above it too.
//
// The bits come from Threefry-2x32 with 13 rounds (Salmon, Moraes, Dror and
// Shaw, 2011) and are shaped by the Box-Muller transform, which here reaches
// 6.6 standard deviations.
func Normals(dst []float32, counters []uint64, key uint64) {
	dst = dst[:NormalsPerCounter*len(counters)]
	schedule := keySchedule(key)
	for i := normalsVector(dst, counters, &schedule); i < len(counters); i++ {
		out := dst[NormalsPerCounter*i:]
		for lane := range uint32(16) {
			size, angle := threefry(uint32(counters[i])+lane, uint32(counters[i]>>32), &schedule)
			radius := rayleigh(size)
			out[lane], out[lane+16] = cosine(angle)*radius, cosine(angle-quarterTurn)*radius
		}
	}
}

// ScaledNormals is Normals and then Scale: each counter fills an element of a strip.
func ScaledNormals(strip, gains []float32, counters []uint64, key uint64) {
	strip, gains = strip[:Element*len(counters)], gains[:Lanes*len(counters)]
	schedule := keySchedule(key)
	if done := scaledNormalsVector(strip, gains, counters, &schedule); done < len(counters) {
		Normals(strip[Element*done:], counters[done:], key)
		Scale(strip[Element*done:], gains[Lanes*done:])
	}
}

// keySchedule lists the pairs of words added before rounds 0, 4, 8 and 12.
func keySchedule(key uint64) [8]uint32 {
	k0, k1 := uint32(key), uint32(key>>32)
	k2 := k0 ^ k1 ^ 0x1bd11bda
	return [8]uint32{k0, k1, k1, k2 + 1, k2, k0 + 2, k0, k1 + 3}
}

var rotations = [8]int{13, 15, 26, 6, 17, 29, 16, 24}

func threefry(x0, x1 uint32, schedule *[8]uint32) (uint32, uint32) {
	for round := range uint(13) {
		if round%4 == 0 {
			x0 += schedule[round/2]
			x1 += schedule[round/2+1]
		}
		x0 += x1
		x1 = bits.RotateLeft32(x1, rotations[round%8]) ^ x0
	}
	return x0, x1
}

// rayleigh returns √(−2 ln u) for u = word/2³². It writes u as m·2^e with m
// in [√½, √2), where ln m = 2 artanh((m−1)/(m+1)) has a short series.
func rayleigh(word uint32) float32 {
	const rootHalfBits = 0x3f3504f3
	u := int32(math.Float32bits(float32(int32(word>>1 | 1))))
	exponent := (u - rootHalfBits) >> 23
	m := math.Float32frombits(uint32(u - exponent<<23))
	s := (m - 1) / (m + 1)
	fraction := float32(horner(float32(s*s), 4./7, 4./5, 4./3, 4) * s)
	whole := float32(float32(exponent-31) * (-2 * math.Ln2))
	return float32(math.Sqrt(float64(whole - fraction)))
}

const quarterTurn = 1 << 30

// cosine takes its angle in units of 2⁻³² turn, and is good to 3e-7. It sums
// the sine's series at π/2 − |angle|.
func cosine(angle uint32) float32 {
	if int32(angle) < 0 {
		angle = -angle
	}
	x := float32(float32(int32(quarterTurn-angle)) * (2 * math.Pi / (1 << 32)))
	return float32(horner(float32(x*x), -1./39916800, 1./362880, -1./5040, 1./120, -1./6, 1) * x)
}

func horner(x, sum float32, lower ...float32) float32 {
	for _, c := range lower {
		sum = float32(sum*x) + c
	}
	return sum
}

// SinCos finds the sine and cosine of angles given in units of 2⁻³² turn.
func SinCos(sin, cos []float32, angles []uint32) {
	sin, cos = sin[:len(angles)], cos[:len(angles)]
	if len(angles) == 0 || sinCosVector(sin, cos, angles) {
		return
	}
	for i, angle := range angles {
		sin[i], cos[i] = cosine(angle-quarterTurn), cosine(angle)
	}
}
