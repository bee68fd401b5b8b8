package kernels

// Blend sets dst = w0·a + w1·b + w2·c + w3·d.
func Blend(dst, a, b, c, d []float32, w *[4]float32) {
	n := len(dst)
	a, b, c, d = a[:n], b[:n], c[:n], d[:n]
	if n == 0 || blendVector(dst, a, b, c, d, w) {
		return
	}
	for i := range dst {
		dst[i] = weigh(a[i], b[i], c[i], d[i], w)
	}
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
	if n == 0 || upsampleVector(dst, src, w) {
		return
	}
	for p := range 4 {
		taps := [4]float32{w[0][p], w[1][p], w[2][p], w[3][p]}
		for i := range n {
			dst[4*i+p] = weigh(src[i], src[i+1], src[i+2], src[i+3], &taps)
		}
	}
}

// AddQuintic adds Σ c[k]·x^k to dst.
func AddQuintic(dst, x []float32, c *[6]float32) {
	x = x[:len(dst)]
	if len(dst) == 0 || addQuinticVector(dst, x, c) {
		return
	}
	for i, x := range x {
		square := float32(x * x)
		high := float32((float32(x*c[5])+c[4])*square) + (float32(x*c[3]) + c[2])
		dst[i] = (dst[i] + (float32(x*c[1]) + c[0])) + float32(high*square)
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
