package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lookUp wraps phases and loads each one's entry of a kernels.Table. A block's
// steps are worked out while the block before is looked up, so that the vector
// units and the load units are busy together. The last block overlaps the one before it.
// The plain form takes the static phase for zero, and leaves the cache to the table.
func lookUp(size int, plain bool) {
	const block, steps = 64, 1 << 14
	v := isa{"AVX2", 8}
	name := "lookUp"
	if plain {
		name = "lookUpPlain"
	}
	v.begin(fmt.Sprint(name, 8*size), "func(dst *byte, phase, static *float32, scaleAndLevels *[2]float32, entries *byte, n int)")
	c, entries := v.coefficients("scaleAndLevels", 2), param("entries")
	dst, phase, static, last := param("dst"), param("phase"), param("static"), param("n")
	mask := v.load(splatBits((steps - 1) * 0x10001))
	buffer, here, next := alignedLocal(2*block), GP64(), GP64()
	findSteps := func(part int) vec {
		var levels [2]vec
		for k := range levels {
			element := func(array reg.Register) Mem { return Mem{Base: array, Index: next, Scale: 4, Disp: 64*part + 32*k} }
			turns := v.mul(c[0], element(phase))
			if k == 0 {
				PREFETCHT0(element(phase).Offset(readAhead / 2))
			}
			if !plain {
				if k == 0 {
					PREFETCHT0(element(static).Offset(readAhead))
				}
				turns = v.add(turns, element(static))
			}
			levels[k] = v.level(turns, c[1])
		}
		return v.op(VANDPS, v.op(VPACKUSDW, levels[0], levels[1]), mask)
	}
	findGrays := func(part int) {
		grays := []vec{XMM(), XMM()}[:size]
		for _, g := range grays {
			VPXOR(g, g, g)
		}
		for pixel := 0; pixel < 16; pixel += 2 {
			// Packing has exchanged the second and third group of four.
			pair := buffer.Offset(32*part + 2*(pixel&3+pixel&4*2+pixel&8/2))
			first, second := GP64(), GP64()
			MOVL(pair, second.As32())
			MOVWLZX(second.As16(), first.As32())
			SHRL(U8(16), second.As32())
			for k, step := range []reg.Register{first, second} {
				entry, g := Mem{Base: entries, Index: step, Scale: uint8(size)}, grays[pixel*size/16]
				[]func(lane, from, x, out Op){VPINSRB, VPINSRW}[size-1](U8((pixel+k)%(16/size)), entry, g, g)
			}
		}
		for k, g := range grays {
			VMOVDQU(g, Mem{Base: dst, Index: here, Scale: uint8(size), Disp: 16 * (part*size + k)})
		}
	}
	SUBQ(U32(block), last)
	XORQ(next, next)
	for part := range block / 16 {
		VMOVDQU(findSteps(part), buffer.Offset(32*part))
	}
	// done counts the pixels that have their grays, which the last block need not find again.
	done := GP64()
	XORQ(done, done)
	TESTQ(last, last)
	JZ(LabelRef("last"))
	Label("block")
	MOVQ(next, here)
	ADDQ(U8(block), next)
	MOVQ(next, done)
	CMPQ(next, last)
	CMOVQGT(last, next)
	for bytes := 0; bytes < size*block; bytes += 64 {
		PREFETCHT0(Mem{Base: dst, Index: here, Scale: uint8(size), Disp: 4*size*block + bytes})
	}
	for part := range block / 16 {
		coming := findSteps(part)
		findGrays(part)
		VMOVDQU(coming, buffer.Offset(32*part))
	}
	CMPQ(next, last)
	JNE(LabelRef("block"))
	Label("last")
	MOVQ(last, here)
	SUBQ(last, done)
	for part := block/16 - 1; part >= 0; part-- {
		findGrays(part)
		CMPQ(done, U8(16*part))
		JGE(LabelRef("done"))
	}
	Label("done")
	end()
}
