package kernels

import "math"

// Flush converts x, or returns 0 where it is so small that its products would
// be subnormal, which many processors take a hundred times longer over.
func Flush(x float64) float32 {
	if math.Abs(x) < 1e-24 {
		return 0
	}
	return float32(x)
}

// AddScaled adds scale·src to dst.
func AddScaled(dst, src []float32, scale float32) {
	src = src[:len(dst)]
	if len(dst) == 0 || addScaledVector(dst, src, scale) {
		return
	}
	for i := range dst {
		dst[i] += float32(src[i] * scale)
	}
}

// Scaled sets dst to scale·src, as AddScaled does to zeros.
func Scaled(dst, src []float32, scale float32) {
	if len(dst) > 0 && !scaledVector(dst, src[:len(dst)], scale) {
		clear(dst)
		AddScaled(dst, src, scale)
	}
}

// ShiftSlack is how far ShiftAdd may read past the length of dst in each row.
// Only the first three of those values count.
const ShiftSlack = 32

// ShiftAdd interpolates from four rows: it adds Σ across[t]·v[i+t] to dst[i],
// where v = down0·a + down1·b + down2·c + down3·d.
func ShiftAdd(dst, a, b, c, d []float32, down, across *[4]float32) {
	n := len(dst) + ShiftSlack
	a, b, c, d = a[:n], b[:n], c[:n], d[:n]
	if len(dst) == 0 || shiftAddVector(dst, a, b, c, d, down, across) {
		return
	}
	v0, v1, v2 := weigh(a[0], b[0], c[0], d[0], down), weigh(a[1], b[1], c[1], d[1], down), weigh(a[2], b[2], c[2], d[2], down)
	for i := range dst {
		v3 := weigh(a[i+3], b[i+3], c[i+3], d[i+3], down)
		dst[i] += weigh(v0, v1, v2, v3, across)
		v0, v1, v2 = v1, v2, v3
	}
}

// QuinticShift is Quintic and then ShiftAdd.
func QuinticShift(dst, x []float32, q *[6]float32, a, b, c, d []float32, down, across *[4]float32) {
	n := len(dst) + ShiftSlack
	if len(dst) == 0 || quinticShiftVector(dst, x[:len(dst)], q, a[:n], b[:n], c[:n], d[:n], down, across) {
		return
	}
	Quintic(dst, x, q)
	ShiftAdd(dst, a, b, c, d, down, across)
}

// BlendAdd adds w0·a + w1·b + w2·c + w3·d to dst.
func BlendAdd(dst, a, b, c, d []float32, w *[4]float32) {
	n := len(dst)
	a, b, c, d = a[:n], b[:n], c[:n], d[:n]
	if n == 0 || blendAddVector(dst, a, b, c, d, w) {
		return
	}
	for i := range dst {
		dst[i] += weigh(a[i], b[i], c[i], d[i], w)
	}
}

func weigh(a, b, c, d float32, w *[4]float32) float32 {
	return (float32(a*w[0]) + float32(b*w[1])) + (float32(c*w[2]) + float32(d*w[3]))
}

// Upsample makes four samples of each one: dst[4i+p] = Σ_t w[t][p]·src[i+t].
// The length of dst is a multiple of 4.
func Upsample(dst, src []float32, w *[4][4]float32) {
	n := len(dst) / 4
	src = src[:n+3]
	done := upsampleVector(dst, src, w)
	for i := done; i < n; i++ {
		for p := range 4 {
			taps := [4]float32{w[0][p], w[1][p], w[2][p], w[3][p]}
			dst[4*i+p] = weigh(src[i], src[i+1], src[i+2], src[i+3], &taps)
		}
	}
}

// Quintic sets dst = Σ c[k]·x^k.
func Quintic(dst, x []float32, c *[6]float32) {
	x = x[:len(dst)]
	if len(dst) == 0 || quinticVector(dst, x, c) {
		return
	}
	for i, x := range x {
		square := float32(x * x)
		high := float32((float32(x*c[5])+c[4])*square) + (float32(x*c[3]) + c[2])
		dst[i] = (float32(x*c[1]) + c[0]) + float32(high*square)
	}
}

// QuinticPlus sets dst = Σ c[k]·x^k + term.
func QuinticPlus(dst, x []float32, c *[6]float32, term []float32) {
	if len(dst) > 0 && !quinticPlusVector(dst, x[:len(dst)], c, term[:len(dst)]) {
		Quintic(dst, x, c)
		AddScaled(dst, term, 1)
	}
}

// Recur takes one step of a three-term recurrence: dst = c0·x·p − c1·q.
func Recur(dst, x, p, q []float32, c *[2]float32) {
	n := len(dst)
	x, p, q = x[:n], p[:n], q[:n]
	if n == 0 || recurVector(dst, x, p, q, c) {
		return
	}
	for i := range dst {
		dst[i] = float32(float32(x[i]*c[0])*p[i]) - float32(q[i]*c[1])
	}
}

// Dot returns Σ a[i]·b[i], from 16 interleaved float32 sums.
func Dot(a, b []float32) float64 {
	b = b[:len(a)]
	var sums [16]float32
	for i := dotVector(&sums, a, b); i < len(a); i++ {
		sums[i%16] += float32(a[i] * b[i])
	}
	total := 0.0
	for _, sum := range sums {
		total += float64(sum)
	}
	return total
}
