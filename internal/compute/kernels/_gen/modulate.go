package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// modulate emits the two forms of kernels.Modulate, for blocks of 8 pixels. They
// wait for memory, so AVX-512 would gain nothing.
func modulate() {
	// The places of the fields of kernels.Modulation, in float32s.
	const scale, top, depth, wave, on = 0, 1, 2, 8, 12
	v := isa{"AVX2", 8}
	for _, name := range []string{"modulate", "modulateBinary"} {
		v.begin(name, "func(dst *float32, a, b, alpha, beta *uint16, phase *byte, m *float32, blocks int)")
		dst, a, b, alpha, beta, phase, m := param("dst"), param("a"), param("b"), param("alpha"), param("beta"), param("phase"), param("m")
		i := GP64()
		XORQ(i, i)
		words := func(array reg.Register) Mem { return Mem{Base: array, Index: i, Scale: 2} }
		constant := func(k int) vec { return v.broadcast(at(m, 4*k)) }
		horner := func(x vec, first, count int) vec {
			sum := constant(first + count - 1)
			for k := first + count - 2; k >= first; k-- {
				sum = v.add(v.mul(sum, x), constant(k))
			}
			return sum
		}
		float := func(array reg.Register) vec { return v.unary(VCVTDQ2PS, v.unary(VPMOVZXWD, words(array))) }
		repeat("block", param("blocks"), func() {
			amplitude := v.mul(v.mul(float(a), float(b)), constant(scale))
			root := v.unary(VSQRTPS, v.op(VMAXPS, v.sub(v.load(splat(1)), amplitude), splat(0)))
			d := v.sub(constant(top), v.mul(root, horner(amplitude, depth, wave-depth)))

			total := XMM()
			VMOVDQU(words(phase), total)
			VPADDW(words(alpha), total, total)
			VPSUBW(words(beta), total, total)
			t := v.mul(v.unary(VCVTDQ2PS, v.unary(VPMOVSXWD, total)), splat(1.0/(1<<15)))

			out := v.vec()
			if name == "modulate" {
				VMULPS(v.mul(t, horner(v.mul(t, t), wave, on-wave)), d, out)
			} else {
				const less = 1
				VCMPPS(U8(less), d, v.op(VANDPS, t, splatBits(1<<31-1)), out)
				VANDPS(constant(on), out, out)
			}
			VMOVUPS(out, Mem{Base: dst, Index: i, Scale: 4})
			ADDQ(U8(v.lanes), i)
		})
		end()
	}
}
