package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The arrays of a kernels.runs, 256 bytes each.
const (
	startsArray     = 0
	beforeArray     = 8
	quarterArray    = 9
	highBitsArray   = 10
	firstGraysArray = 11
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

// A finder looks 64 indices up in the arrays of a kernels.runs, each in two halves of 128.
type finder struct {
	isa
	runs      reg.Register
	index     vec
	low, high reg.OpmaskVirtual
}

func (v isa) finder(runs reg.Register, index vec) finder {
	f := finder{v, runs, index, K(), K()}
	VPMOVB2M(index, f.high)
	KNOTQ(f.high, f.low)
	return f
}

func (f finder) in(array int) vec {
	found := f.unary(VMOVAPS, f.index)
	VPERMI2B(at(f.runs, 256*array+64), f.load(at(f.runs, 256*array)), f.low, found)
	VPERMI2B(at(f.runs, 256*array+192), f.load(at(f.runs, 256*array+128)), f.high, found)
	return found
}

// wrapTable wraps phases, and searches a kernels.runs for their grays.
func wrapTable(size int) {
	v := isa{"AVX512", 16}
	v.begin(fmt.Sprint("wrapTable", 8*size), "func(dst *byte, phase, static *float32, scaleAndLevels *[2]float32, runs *byte, n int)")
	c, runs := v.coefficients("scaleAndLevels", 2), param("runs")
	// Packing two vectors into words takes four from each in turn. This undoes that.
	lowBytes := v.load(byteTable("lowBytes", func(i int) byte { return byte(i&32*2 + i&12*4 + i&16/2 + i&3*2) }))
	var reached [8]vec // for each step of a bin, the bits of a byte of starts that it has reached
	for k := range reached {
		reached[k] = v.load(byteTable(fmt.Sprint("reached", k), func(step int) byte { return byte(1<<min(max(step-8*k+1, 0), 8) - 1) }))
	}
	narrow := func(first, second vec) vec {
		VPERMT2B(second, lowBytes, first)
		return first
	}
	// At one byte, each stage is done for two vectors before the next, since one's
	// chain of results is too long for the processor to look past. At two that is slower.
	vectors := 2 / size
	v.blocks(64*vectors, size, c[0], func(out Mem, turns func(int) vec) {
		var bins, steps, found, quarters [2]vec
		for i := range vectors {
			pack := func(k int) vec { return v.op(VPACKUSDW, v.level(turns(4*i+k), c[1]), v.level(turns(4*i+k+1), c[1])) }
			first, second := pack(0), pack(2)
			bins[i] = narrow(v.op(VPSRLW, first, U8(6)), v.op(VPSRLW, second, U8(6)))
			steps[i] = narrow(first, second)
		}
		for i := range vectors {
			bin := v.finder(runs, bins[i])
			before := bin.in(beforeArray)
			found[i] = before
			for k := range reached {
				started := v.op(VPANDD, bin.in(startsArray+k), v.op(VPERMB, steps[i], reached[k]))
				found[i] = v.op(VPADDB, found[i], v.unary(VPOPCNTB, started))
			}
			if size == 2 {
				carried := K()
				quarters[i] = bin.in(quarterArray)
				VPCMPUB(U8(1), before, found[i], carried)
				VPADDB(splatBits(0x01010101), quarters[i], carried, quarters[i])
			}
		}
		for i := range vectors {
			if run := v.finder(runs, found[i]); size == 1 {
				VMOVUPS(run.in(firstGraysArray), out.Offset(64*i))
			} else {
				v.storeTenBits(out.Offset(128*i), run, quarters[i])
			}
		}
	})
}

// storeTenBits writes the grays of the runs 256·quarter + index, as words.
func (v isa) storeTenBits(out Mem, run finder, quarter vec) {
	odd, late := K(), K()
	VPTESTMB(splatBits(0x01010101), quarter, odd)
	VPTESTMB(splatBits(0x02020202), quarter, late)
	choose := func(where reg.OpmaskVirtual, otherwise, then vec) vec {
		chosen := v.vec()
		VPBLENDMB(then, otherwise, where, chosen)
		return chosen
	}
	half := func(array int) vec { return choose(odd, run.in(array), run.in(array+1)) }
	low, high := choose(late, half(firstGraysArray), half(firstGraysArray+2)), run.in(highBitsArray)
	high = choose(late, high, v.op(VPSRLW, high, U8(4)))
	high = v.op(VPANDD, choose(odd, high, v.op(VPSRLW, high, U8(2))), splatBits(0x03030303))
	for part := range 2 {
		words := v.load(byteTable(fmt.Sprint("interleaved", part), func(i int) byte { return byte(32*part + i/2 + i%2*64) }))
		VPERMI2B(high, low, words)
		VMOVUPS(words, out.Offset(64*part))
	}
}
