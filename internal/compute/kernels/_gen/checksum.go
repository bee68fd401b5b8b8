package main

import (
	"hash/crc32"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// foldingFactor returns xⁿ modulo the CRC's polynomial, with its bits reversed as
// a carry-less product wants them.
func foldingFactor(n int) uint64 {
	power := uint32(1 << 31)
	for range n {
		power = power>>1 ^ crc32.IEEE&-(power&1)
	}
	return uint64(power) << 1
}

// fold multiplies 128 bytes of state by x¹⁰²⁴ and adds the next 128 of the message,
// which leaves the remainder as it is (Gopal and others, Intel, 2009).
func fold() {
	v := avx2
	v.begin("fold", "func(state *[128]byte, message *byte, blocks int)")
	out, message := param("state"), param("message")
	factors := [2]uint64{foldingFactor(1024 + 32), foldingFactor(1024 - 32)}
	k := v.load(table("foldingFactors", 8, func(i int) uint32 { return uint32(factors[i/2%2] >> (i % 2 * 32)) }))
	state := inLockstep(4, func(i int) vec { return v.load(at(out, 32*i)) })
	repeat("block", param("blocks"), func() {
		for i, x := range state {
			high := v.vec()
			VPCLMULQDQ(U8(0x11), k, x, high)
			VPCLMULQDQ(U8(0x00), k, x, x)
			VPXOR(at(message, 32*i), high, high)
			VPXOR(high, x, x)
		}
		ADDQ(U32(128), message)
	})
	for i, x := range state {
		VMOVUPS(x, at(out, 32*i))
	}
	end()
}

// extendedFeatures reads what package cpu reports only beside AVX-512.
func extendedFeatures() {
	TEXT("extendedFeatures", NOSPLIT, "func() uint32")
	MOVL(U32(7), reg.EAX)
	XORL(reg.ECX, reg.ECX)
	CPUID()
	Store(reg.ECX, ReturnIndex(0))
	RET()
}

func prefetch() {
	TEXT("prefetch", NOSPLIT, "func(first *byte, lines int)")
	Pragma("noescape")
	line := param("first")
	repeat("line", param("lines"), func() {
		PREFETCHT0(at(line, 0))
		ADDQ(U8(64), line)
	})
	RET()
}
