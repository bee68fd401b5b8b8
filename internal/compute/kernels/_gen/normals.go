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
	store := func(x lockstep, bytes int) {
		for k := range x {
			VMOVUPS(x[k], slot(k, bytes))
		}
	}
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
		store(exponent.with(VPSUBD, splatBits(31)).each(VCVTDQ2PS).with(VMULPS, splat(-2*math.Ln2)), 0)
		s := m.with(VSUBPS, splat(1)).zip(VDIVPS, m.with(VADDPS, splat(1)))
		fraction := s.zip(VMULPS, s).horner(4./7, 4./5, 4./3, 4).zip(VMULPS, s)
		store(load(0).zip(VSUBPS, fraction).each(VSQRTPS), 0)
		for line := range 4 {
			PREFETCHT0(at(dst, 256*batch+64*line))
		}
	})
	pass("angle", func() {
		cosine := func(angle lockstep) lockstep {
			quarter, size := v.load(splatBits(1<<30)), angle.each(VPABSD)
			x := inLockstep(4, func(k int) vec { return v.op(VPSUBD, quarter, size[k]) }).each(VCVTDQ2PS).with(VMULPS, splat(2*math.Pi/(1<<32)))
			return x.zip(VMULPS, x).horner(-1./39916800, 1./362880, -1./5040, 1./120, -1./6, 1).zip(VMULPS, x)
		}
		for half := range 2 {
			angles := lockstep{v.load(slot(2*half, 64)), v.load(slot(2*half+1, 64))}
			normals := cosine(append(angles, angles.with(VPSUBD, splatBits(1<<30))...))
			for k := range normals {
				normals[k] = v.mul(normals[k], slot(2*half+k%2, 0))
				if scaled {
					normals[k] = v.mul(normals[k], at(gains, 64*half+32*(k%2)))
				}
			}
			for k := range normals {
				VMOVUPS(normals[k], slot(2*half+k%2, k/2*64))
			}
			if scaled {
				PREFETCHT0(at(gains, 128*batch+64*half))
			}
		}
		if scaled {
			ADDQ(U32(128), gains)
		}
	})
	MOVQ(dst, first)
	SUBQ(pairs, left)
	JNZ(LabelRef("batch"))
	end()
}
