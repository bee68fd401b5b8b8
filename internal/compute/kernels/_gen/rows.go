package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (v isa) coefficients(name string, count int) []vec {
	array := param(name)
	out := make([]vec, count)
	for i := range out {
		out[i] = v.broadcast(at(array, 4*i))
	}
	return out
}

// weigh sums four terms with their weights, in the order of the Go twin.
func (v isa) weigh(w []vec, term func(t int) Op) vec {
	product := func(t int) vec { return v.mul(w[t], term(t)) }
	return v.add(v.add(product(0), product(1)), v.add(product(2), product(3)))
}

func fourRows() []reg.Register { return []reg.Register{param("a"), param("b"), param("c"), param("d")} }

func (v isa) blendAdd() {
	v.begin("blendAdd", "func(dst, a, b, c, d *float32, w *[4]float32, n int)")
	dst, rows, w := param("dst"), fourRows(), v.coefficients("w", 4)
	v.each(param("n"), func(i cursor) {
		i.store(v.add(v.weigh(w, func(t int) Op { return i.load(rows[t]) }), i.load(dst)), dst)
	})
	end()
}

func (v isa) addScaled() {
	v.begin("addScaled", "func(dst, src, scale *float32, n int)")
	dst, src, scale := param("dst"), param("src"), v.coefficients("scale", 1)[0]
	v.each(param("n"), func(i cursor) { i.store(v.add(v.mul(i.load(src), scale), i.load(dst)), dst) })
	end()
}

func (v isa) polynomial(x vec, coefficient func(k int) vec) vec {
	square := v.mul(x, x)
	pair := func(k int) vec { return v.add(v.mul(x, coefficient(k+1)), coefficient(k)) }
	high := v.add(v.mul(pair(4), square), pair(2))
	return v.add(pair(0), v.mul(high, square))
}

func (v isa) quintic() {
	v.begin("quintic", "func(dst, x *float32, c *[6]float32, n int)")
	dst, xs := param("dst"), param("x")
	c := v.coefficients("c", 6)
	v.each(param("n"), func(i cursor) { i.store(v.polynomial(i.load(xs), func(k int) vec { return c[k] }), dst) })
	end()
}

func quinticPlus() {
	v := avx2
	v.begin("quinticPlus", "func(dst, x *float32, c *[6]float32, term *float32, n int)")
	dst, xs, term := param("dst"), param("x"), param("term")
	c := v.coefficients("c", 6)
	v.each(param("n"), func(i cursor) {
		PREFETCHT0(i.address(dst).Offset(readAhead))
		i.store(v.add(v.polynomial(i.load(xs), func(k int) vec { return c[k] }), i.load(term)), dst)
	})
	end()
}

func scaled() {
	v := avx2
	v.begin("scaled", "func(dst, src, scale *float32, n int)")
	dst, src, scale, zero := param("dst"), param("src"), v.coefficients("scale", 1)[0], v.load(splat(0))
	v.each(param("n"), func(i cursor) {
		PREFETCHT0(i.address(src).Offset(4 * readAhead))
		i.store(v.add(v.mul(i.load(src), scale), zero), dst)
	})
	end()
}

func (v isa) recur() {
	v.begin("recur", "func(dst, x, p, q *float32, c *[2]float32, n int)")
	dst, x, p, q := param("dst"), param("x"), param("p"), param("q")
	c := v.coefficients("c", 2)
	v.each(param("n"), func(i cursor) {
		i.store(v.sub(v.mul(v.mul(i.load(x), c[0]), i.load(p)), v.mul(i.load(q), c[1])), dst)
	})
	end()
}

func (v isa) dot() {
	v.begin("dot", "func(sums *[16]float32, a, b *float32, blocks int)")
	out, a, b := param("sums"), param("a"), param("b")
	sums := make([]vec, 16/v.lanes)
	for k := range sums {
		sums[k] = v.load(at(out, 32*k))
	}
	repeat("block", param("blocks"), func() {
		for k, sum := range sums {
			VADDPS(v.mul(v.load(at(a, 32*k)), at(b, 32*k)), sum, sum)
		}
		ADDQ(U8(64), a)
		ADDQ(U8(64), b)
	})
	for k, sum := range sums {
		VMOVUPS(sum, at(out, 32*k))
	}
	end()
}

// upsample takes two samples at a time, one in each half of a register.
func upsample() {
	v := isa{"AVX2", 8}
	v.begin("upsample", "func(dst, src *float32, w *[4][4]float32, pairs int)")
	dst, src, weights := param("dst"), param("src"), param("w")
	var w []vec
	for t := range 4 {
		w = append(w, YMM())
		VBROADCASTF128(at(weights, 16*t), w[t])
	}
	neighbours := func(t int) vec {
		both := v.broadcast(at(src, 4*t))
		VBLENDPS(U8(0xf0), v.broadcast(at(src, 4*t+4)), both, both)
		return both
	}
	first, second := neighbours(0), neighbours(1)
	repeat("pair", param("pairs"), func() {
		terms := []vec{first, second, neighbours(2), neighbours(3)}
		VMOVUPS(v.weigh(w, func(t int) Op { return terms[t] }), at(dst, 0))
		VMOVAPS(terms[2], first)
		VMOVAPS(terms[3], second)
		ADDQ(U8(8), src)
		ADDQ(U8(32), dst)
	})
	end()
}
