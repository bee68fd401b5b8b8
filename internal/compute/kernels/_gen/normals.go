package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// normalsAVX2 is normalsAVX512 in three short loops, each of which keeps its
// constants near and several chains going. The output holds what lies between them.
func normalsAVX2(scaled bool) {
	v := avx2
	if scaled {
		v.begin("scaledNormals", "func(dst *float32, counters *uint64, schedule *[8]uint32, pairs int, gains *float32)")
	} else {
		v.begin("normals", "func(dst *float32, counters *uint64, schedule *[8]uint32, pairs int)")
	}
	const batch = 16 // pairs of counters, which stay in the first-level cache
	first, counters, schedule, left, gains := param("dst"), param("counters"), param("schedule"), param("pairs"), reg.Register(nil)
	if scaled {
		gains = param("gains")
	}
	pairs, dst := GP64(), GP64()
	// Each of a pair's four vectors of sizes has its angles 64 bytes further on.
	slot := func(k, bytes int) Mem { return at(dst, k/2*128+k%2*32+bytes) }
	load := func(bytes int) lockstep { return inLockstep(4, func(k int) vec { return v.load(slot(k, bytes)) }) }
	radius := func(k int) Mem { return slot(k, 0) }
	pass := func(label string, body func()) {
		count := GP64()
		MOVQ(pairs, count)
		MOVQ(first, dst)
		repeat(label, count, func() {
			body()
			ADDQ(U32(256), dst)
		})
	}
	Label("batch")
	MOVQ(U32(batch), pairs)
	CMPQ(left, pairs)
	CMOVQLT(left, pairs)
	pass("cipher", func() {
		for _, s := range v.threefry(counters, schedule) {
			VMOVUPS(s.x0, at(dst, s.offset))
			VMOVUPS(s.x1, at(dst, s.offset+64))
		}
		ADDQ(U8(16), counters)
	})
	pass("radius", func() {
		u := load(0).with(VPSRLD, U8(1)).with(integerOr, splatBits(1)).each(VCVTDQ2PS)
		exponent := u.with(VPSUBD, splatBits(0x3f3504f3)).with(VPSRAD, U8(23))
		m := u.zip(VPSUBD, exponent.with(VPSLLD, U8(23)))
		exponent.with(VPSUBD, splatBits(31)).each(VCVTDQ2PS).with(VMULPS, splat(-2*math.Ln2)).store(radius)
		s := m.with(VSUBPS, splat(1)).zip(VDIVPS, m.with(VADDPS, splat(1)))
		fraction := s.zip(VMULPS, s).horner(4./7, 4./5, 4./3, 4).zip(VMULPS, s)
		load(0).zip(VSUBPS, fraction).each(VSQRTPS).store(radius)
		for line := range 4 {
			PREFETCHT0(at(dst, 256*batch+64*line))
		}
	})
	// Eight series at once leave no registers for their arguments.
	scratch := alignedLocal(2 * 8 * 32)
	argument := func(k int) Mem { return scratch.Offset(32 * k) }
	square := func(k int) Mem { return scratch.Offset(32 * (8 + k)) }
	pass("angle", func() {
		angles, quarter := load(64), v.load(splatBits(1<<30))
		sizes := append(angles, angles.with(VPSUBD, quarter)...).each(VPABSD)
		x := inLockstep(8, func(k int) vec { return v.op(VPSUBD, quarter, sizes[k]) }).each(VCVTDQ2PS).with(VMULPS, splat(2*math.Pi/(1<<32)))
		x.store(argument)
		sum := x.zip(VMULPS, x)
		sum.store(square)
		sum = sum.with(VMULPS, splat(-1./39916800)).with(VADDPS, splat(1./362880))
		for _, c := range []float32{-1. / 5040, 1. / 120, -1. / 6, 1} {
			sum = sum.times(square).with(VADDPS, splat(c))
		}
		normals := sum.times(argument).times(func(k int) Mem { return slot(k%4, 0) })
		if scaled {
			normals = normals.times(func(k int) Mem { return at(gains, 32*(k%4)) })
			PREFETCHT0(at(gains, 128*batch))
			PREFETCHT0(at(gains, 128*batch+64))
			ADDQ(U32(128), gains)
		}
		normals.store(func(k int) Mem { return slot(k%4, k/4*64) })
	})
	MOVQ(dst, first)
	SUBQ(pairs, left)
	JNZ(LabelRef("batch"))
	end()
}
