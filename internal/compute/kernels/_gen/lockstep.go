package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

var avx2 = isa{"AVX2", 8}

// lockstep is several AVX2 vectors that go through the same instructions side by
// side. One vector's chain of results is too long for the processor to look past.
type lockstep []vec

func inLockstep(n int, one func(k int) vec) (out lockstep) {
	for k := range n {
		out = append(out, one(k))
	}
	return out
}

// with applies an instruction to each vector and one constant.
func (x lockstep) with(instruction func(...Op), constant Op) lockstep {
	if m, inMemory := constant.(Mem); inMemory {
		constant = avx2.load(m)
	}
	return inLockstep(len(x), func(k int) vec { return avx2.op(instruction, x[k], constant) })
}

func (x lockstep) zip(instruction func(...Op), y lockstep) lockstep {
	return inLockstep(len(x), func(k int) vec { return avx2.op(instruction, x[k], y[k]) })
}

func (x lockstep) each(instruction func(...Op)) lockstep {
	return inLockstep(len(x), func(k int) vec { return avx2.unary(instruction, x[k]) })
}

func (x lockstep) times(factor func(k int) Mem) lockstep {
	return inLockstep(len(x), func(k int) vec { return avx2.mul(x[k], factor(k)) })
}

func (x lockstep) store(place func(k int) Mem) {
	for k := range x {
		VMOVUPS(x[k], place(k))
	}
}

func (x lockstep) horner(coefficients ...float32) lockstep {
	sum := x.with(VMULPS, splat(coefficients[0])).with(VADDPS, splat(coefficients[1]))
	for _, c := range coefficients[2:] {
		sum = sum.zip(VMULPS, x).with(VADDPS, splat(c))
	}
	return sum
}

// These give the bits of VORPS and VXORPS, a cycle sooner after integer work.
func integerOr(operands ...Op)  { VPOR(operands[0], operands[1], operands[2]) }
func integerXor(operands ...Op) { VPXOR(operands[0], operands[1], operands[2]) }
