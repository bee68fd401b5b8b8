package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// byteTable is a read-only vector of 64 bytes.
func byteTable(name string, entry func(i int) byte) Mem {
	return table(name, 16, func(i int) (word uint32) {
		for b := range 4 {
			word |= uint32(entry(4*i+b)) << (8 * b)
		}
		return word
	})
}

// lookUp searches a kernels.runs for 64 steps at a time.
func lookUp() {
	v := isa{"AVX512", 16}
	v.begin("lookUp", "func(dst, steps, runs *byte, blocks int)")
	dst, steps, runs := param("dst"), param("steps"), param("runs")
	lowBytes := v.load(byteTable("lowBytes", func(i int) byte { return byte(2 * i) }))
	var reached [8]vec // for each step of a bin, the bits of a byte of starts that it has reached
	for k := range reached {
		reached[k] = v.load(byteTable("reached"+string(rune('0'+k)), func(step int) byte { return byte(1<<min(max(step-8*k+1, 0), 8) - 1) }))
	}
	narrow := func(first, second vec) vec {
		VPERMT2B(second, lowBytes, first)
		return first
	}
	// finder indexes arrays of 256 bytes, in two halves of 128.
	finder := func(index vec) func(array int) vec {
		low, high := K(), K()
		VPMOVB2M(index, high)
		KNOTQ(high, low)
		return func(array int) vec {
			found := v.unary(VMOVAPS, index)
			VPERMI2B(at(runs, 256*array+64), v.load(at(runs, 256*array)), low, found)
			VPERMI2B(at(runs, 256*array+192), v.load(at(runs, 256*array+128)), high, found)
			return found
		}
	}
	repeat("block", param("blocks"), func() {
		first, second := v.load(at(steps, 0)), v.load(at(steps, 64))
		ofBin := finder(narrow(v.op(VPSRLW, first, U8(6)), v.op(VPSRLW, second, U8(6))))
		step, run := narrow(first, second), ofBin(8)
		for k := range reached {
			started := v.op(VPANDD, ofBin(k), v.op(VPERMB, step, reached[k]))
			run = v.op(VPADDB, run, v.unary(VPOPCNTB, started))
		}
		VMOVUPS(finder(run)(9), at(dst, 0))
		ADDQ(U32(128), steps)
		ADDQ(U8(64), dst)
	})
	end()
}
