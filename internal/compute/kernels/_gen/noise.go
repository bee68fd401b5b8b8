package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (v isa) horner(x vec, coefficients ...float32) vec {
	sum := v.load(splat(coefficients[0]))
	for _, c := range coefficients[1:] {
		sum = v.add(v.mul(sum, x), splat(c))
	}
	return sum
}

func (v isa) cos(angle vec) vec {
	complement := v.op(VPSUBD, v.load(splatBits(1<<30)), v.unary(VPABSD, angle))
	x := v.mul(v.unary(VCVTDQ2PS, complement), splat(2*math.Pi/(1<<32)))
	return v.mul(v.horner(v.mul(x, x), -1./39916800, 1./362880, -1./5040, 1./120, -1./6, 1), x)
}

func (v isa) sin(angle vec) vec { return v.cos(v.op(VPSUBD, angle, splatBits(1<<30))) }

func (v isa) sinCos() {
	v.begin("sinCos", "func(sin, cos *float32, angles *uint32, n int)")
	sin, cos, angles := param("sin"), param("cos"), param("angles")
	v.each(param("n"), func(i cursor) {
		angle := i.load(angles)
		i.store(v.sin(angle), sin)
		i.store(v.cos(angle), cos)
	})
	end()
}

func (v isa) rayleigh(word vec) vec {
	u := v.unary(VCVTDQ2PS, v.op(VORPS, v.op(VPSRLD, word, U8(1)), splatBits(1)))
	exponent := v.op(VPSRAD, v.op(VPSUBD, u, splatBits(0x3f3504f3)), U8(23))
	m := v.op(VPSUBD, u, v.op(VPSLLD, exponent, U8(23)))
	s := v.op(VDIVPS, v.sub(m, splat(1)), v.add(m, splat(1)))
	fraction := v.mul(v.horner(v.mul(s, s), 4./7, 4./5, 4./3, 4), s)
	whole := v.mul(v.unary(VCVTDQ2PS, v.op(VPSUBD, exponent, splatBits(31))), splat(-2*math.Ln2))
	return v.unary(VSQRTPS, v.sub(whole, fraction))
}

func (v isa) rotate(x vec, bits int) vec {
	switch {
	case v.wide():
		return v.op(VPROLD, x, U8(bits))
	case bits%8 == 0:
		return v.op(VPSHUFB, x, byteTable(fmt.Sprint("rotate", bits), func(i int) byte { return byte(i&12 + (i-bits/8)&3) }))
	}
	return v.op(integerOr, v.op(VPSLLD, x, U8(bits)), v.op(VPSRLD, x, U8(32-bits)))
}

// cipherState is Threefry's two words, and where in the output their normals go.
type cipherState struct {
	x0, x1 vec
	offset int
}

// threefry works on two counters at a time, because each round of the cipher
// waits for the one before.
func (v isa) threefry(counters, schedule reg.Register) (states []*cipherState) {
	lanes := table("lanes", 16, func(i int) uint32 { return uint32(i) })
	for c := range 2 {
		for lane := 0; lane < 16; lane += v.lanes {
			x0 := v.op(VPADDD, v.broadcast(at(counters, 8*c)), lanes.Offset(4*lane))
			states = append(states, &cipherState{x0, v.broadcast(at(counters, 8*c+4)), 128*c + 4*lane})
		}
	}
	xor := integerXor
	if v.wide() {
		xor = VXORPS
	}
	for round := range 13 {
		if round%4 == 0 {
			k0, k1 := v.broadcast(at(schedule, 2*round)), v.broadcast(at(schedule, 2*round+4))
			for _, s := range states {
				s.x0, s.x1 = v.op(VPADDD, s.x0, k0), v.op(VPADDD, s.x1, k1)
			}
		}
		for _, s := range states {
			s.x0 = v.op(VPADDD, s.x0, s.x1)
			s.x1 = v.op(xor, v.rotate(s.x1, []int{13, 15, 26, 6, 17, 29, 16, 24}[round%8]), s.x0)
		}
	}
	return states
}

func normalsAVX512() {
	v := isa{"AVX512", 16}
	v.begin("normals", "func(dst *float32, counters *uint64, schedule *[8]uint32, pairs int)")
	dst, counters, schedule := param("dst"), param("counters"), param("schedule")
	repeat("pair", param("pairs"), func() {
		for _, s := range v.threefry(counters, schedule) {
			radius := v.rayleigh(s.x0)
			VMOVUPS(v.mul(v.cos(s.x1), radius), at(dst, s.offset))
			VMOVUPS(v.mul(v.sin(s.x1), radius), at(dst, s.offset+64))
		}
		ADDQ(U8(16), counters)
		ADDQ(U32(256), dst)
	})
	end()
}
