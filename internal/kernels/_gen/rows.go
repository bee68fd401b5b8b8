package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func (v isa) coefficients(name string, count int) []vec {
	array := param(name)
	out := make([]vec, count)
	for i := range out {
		out[i] = v.broadcast(at(array, 4*i))
	}
	return out
}

func (v isa) blend(name string, accumulate bool) {
	v.begin(name, "func(dst, a, b, c, d *float32, w *[4]float32, n int)")
	dst, a, b, c, d := param("dst"), param("a"), param("b"), param("c"), param("d")
	w := v.coefficients("w", 4)
	v.each(param("n"), func(i cursor) {
		sum := v.add(
			v.add(v.mul(i.load(a), w[0]), v.mul(i.load(b), w[1])),
			v.add(v.mul(i.load(c), w[2]), v.mul(i.load(d), w[3])))
		if accumulate {
			sum = v.add(sum, i.load(dst))
		}
		i.store(sum, dst)
	})
	end()
}

func (v isa) addQuintic() {
	v.begin("addQuintic", "func(dst, x *float32, c *[6]float32, n int)")
	dst, xs := param("dst"), param("x")
	c := v.coefficients("c", 6)
	v.each(param("n"), func(i cursor) {
		x := i.load(xs)
		square := v.mul(x, x)
		pair := func(k int) vec { return v.add(v.mul(x, c[k+1]), c[k]) }
		high := v.add(v.mul(pair(4), square), pair(2))
		i.store(v.add(v.add(i.load(dst), pair(0)), v.mul(high, square)), dst)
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

func upsample() {
	isa{name: "AVX2"}.begin("upsample", "func(dst, src *float32, w *[4][4]float32, n int)")
	dst, src, w := param("dst"), param("src"), param("w")
	repeat("sample", param("n"), func() {
		var term [4]vec
		for t := range term {
			term[t] = XMM()
			VBROADCASTSS(at(src, 4*t), term[t])
			VMULPS(at(w, 16*t), term[t], term[t])
		}
		VADDPS(term[1], term[0], term[0])
		VADDPS(term[3], term[2], term[2])
		VADDPS(term[2], term[0], term[0])
		VMOVUPS(term[0], at(dst, 0))
		ADDQ(U8(4), src)
		ADDQ(U8(16), dst)
	})
	end()
}
