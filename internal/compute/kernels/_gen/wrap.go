package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// blocks emits a loop over n ≥ block pixels, each of size bytes in dst. The
// last block overlaps the one before it. turns(k) gives the k-th vector.
func (v isa) blocks(block, size int, scale vec, body func(out Mem, turns func(k int) vec)) {
	dst, phase, static, last := param("dst"), param("phase"), param("static"), param("n")
	SUBQ(U32(block), last)
	i := GP64()
	XORQ(i, i)
	Label("block")
	body(Mem{Base: dst, Index: i, Scale: uint8(size)}, func(k int) vec {
		element := func(array reg.Register) Mem { return Mem{Base: array, Index: i, Scale: 4, Disp: 4 * v.lanes * k} }
		return v.add(v.mul(scale, element(phase)), element(static))
	})
	CMPQ(i, last)
	JEQ(LabelRef("done"))
	ADDQ(U32(block), i)
	CMPQ(i, last)
	JLE(LabelRef("block"))
	MOVQ(last, i)
	JMP(LabelRef("block"))
	Label("done")
	end()
}

// level is round(frac(turns)·levels), which may reach levels.
func (v isa) level(turns, levels vec) vec {
	floor := v.vec()
	if v.wide() {
		VRNDSCALEPS(U8(9), turns, floor)
	} else {
		VROUNDPS(U8(9), turns, floor)
	}
	return v.unary(VCVTPS2DQ, v.mul(v.sub(turns, floor), levels))
}

func (v isa) wrapLinear(size int) {
	v.begin(fmt.Sprint("wrapLinear", 8*size), "func(dst *byte, phase, static *float32, scaleAndLevels *[2]float32, n int)")
	c := v.coefficients("scaleAndLevels", 2)
	levels := v.unary(VCVTPS2DQ, c[1])
	const block = 32
	v.blocks(block, size, c[0], func(out Mem, turns func(int) vec) {
		for k := range block / v.lanes {
			gray := v.level(turns(k), c[1])
			// Unsigned, gray − levels is the smaller only where gray = levels.
			gray = v.op(VPMINUD, gray, v.op(VPSUBD, gray, levels))
			v.narrow(gray, size, out.Offset(k*v.lanes*size))
		}
	})
}

func (v isa) narrow(words vec, size int, out Mem) {
	switch {
	case v.wide() && size == 1:
		VPMOVDB(words, out)
	case v.wide():
		VPMOVDW(words, out)
	default:
		packed := XMM()
		VEXTRACTI128(U8(1), words, packed)
		VPACKUSDW(packed, words.AsX(), packed)
		if size == 2 {
			VMOVDQU(packed, out)
			return
		}
		VPACKUSWB(packed, packed, packed)
		VMOVQ(packed, out)
	}
}
