package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// following returns the row after the last of four, which the next call will
// need. It is prefetched, since a field is far larger than a core's cache.
func following(rows []reg.Register) reg.Register {
	row := GP64()
	LEAQ(Mem{Base: rows[3], Index: rows[3], Scale: 1}, row)
	SUBQ(rows[2], row)
	return row
}

// shiftAddAVX512 blends the rows one vector ahead, and slides the pair in registers.
func shiftAddAVX512() {
	v := isa{"AVX512", 16}
	v.begin("shiftAdd", "func(dst, a, b, c, d *float32, down, across *[4]float32, n int)")
	dst, rows := param("dst"), fourRows()
	down, across := v.coefficients("down", 4), v.coefficients("across", 4)
	here := v.weigh(down, func(t int) Op { return at(rows[t], 0) })
	coming := following(rows)
	v.each(param("n"), func(i cursor) {
		PREFETCHT1(i.address(coming).Offset(64))
		next := v.weigh(down, func(t int) Op { return i.address(rows[t]).Offset(64) })
		sum := v.weigh(across, func(t int) Op {
			if t == 0 {
				return here
			}
			slid := v.vec()
			VALIGND(U8(t), here, next, slid)
			return slid
		})
		i.store(v.add(sum, i.load(dst)), dst)
		VMOVAPS(next, here)
	})
	end()
}

// shiftChunk is the most that shiftAVX2 takes, as in dispatch_amd64.go.
const shiftChunk = 1024

// shiftAVX2 blends the rows into scratch space, and then slides along that, since
// AVX2 shifts across a register more slowly than it loads. With quintic it adds
// to a polynomial in place of dst.
func shiftAVX2(quintic bool) {
	v := avx2
	if quintic {
		TEXT("quinticShiftAVX2", 0, "func(dst, x *float32, q *[6]float32, a, b, c, d *float32, down, across *[4]float32, n int)")
	} else {
		TEXT("shiftAddAVX2", 0, "func(dst, a, b, c, d *float32, down, across *[4]float32, n int)")
	}
	Pragma("noescape")
	blended, rows, n := alignedLocal(4*(shiftChunk+32)).Base, fourRows(), param("n")
	coming, dst := following(rows), param("dst")
	down, across := v.coefficients("down", 4), v.coefficients("across", 4)
	other := func(load func(reg.Register) vec) vec { return load(dst) }
	if quintic {
		// There are registers left for only half of the coefficients.
		xs, q := param("x"), param("q")
		held := lockstep{v.broadcast(at(q, 4)), v.broadcast(at(q, 12)), v.broadcast(at(q, 20))}
		other = func(load func(reg.Register) vec) vec {
			return v.polynomial(load(xs), func(k int) vec {
				if k%2 == 1 {
					return held[k/2]
				}
				return v.broadcast(at(q, 4*k))
			})
		}
	}
	slid := func(first Mem) vec { return v.weigh(across, func(t int) Op { return first.Offset(4 * t) }) }
	// These take a cache line each, from the index that they are given.
	line := func(index reg.Register, do func(current func(reg.Register) Mem)) {
		for bytes := 0; bytes < 64; bytes += 32 {
			do(func(array reg.Register) Mem { return Mem{Base: array, Index: index, Scale: 4, Disp: bytes} })
		}
		ADDQ(U8(16), index)
	}
	ahead, i := GP64(), GP64()
	blend := func() {
		PREFETCHT1(Mem{Base: coming, Index: ahead, Scale: 4})
		line(ahead, func(current func(reg.Register) Mem) {
			VMOVUPS(v.weigh(down, func(t int) Op { return current(rows[t]) }), current(blended))
		})
	}
	slide := func() {
		line(i, func(current func(reg.Register) Mem) {
			VMOVUPS(v.add(other(func(array reg.Register) vec { return v.load(current(array)) }), slid(current(blended))), current(dst))
		})
	}
	// The blend keeps so far ahead that its stores have reached the cache.
	const lead = 96
	limit := GP64()
	XORQ(ahead, ahead)
	XORQ(i, i)
	LEAQ(at(n, 3), limit)
	Label("lead")
	blend()
	CMPQ(ahead, limit)
	JGE(LabelRef("rest"))
	CMPQ(ahead, U8(lead))
	JLT(LabelRef("lead"))
	Label("both")
	blend()
	slide()
	CMPQ(ahead, limit)
	JLT(LabelRef("both"))
	Label("rest")
	SUBQ(i, n)
	v.eachFrom(i, n, func(c cursor) { c.store(v.add(other(c.load), slid(c.address(blended))), dst) })
	end()
}
