package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type complexVec struct{ re, im vec }

func (v isa) sum(a, b complexVec) complexVec { return complexVec{v.add(a.re, b.re), v.add(a.im, b.im)} }
func (v isa) difference(a, b complexVec) complexVec {
	return complexVec{v.sub(a.re, b.re), v.sub(a.im, b.im)}
}
func (v isa) times(a complexVec, x Op) complexVec { return complexVec{v.mul(a.re, x), v.mul(a.im, x)} }

// quadrature returns a − ib and a + ib.
func (v isa) quadrature(a, b complexVec) (complexVec, complexVec) {
	return complexVec{v.add(a.re, b.im), v.sub(a.im, b.re)}, complexVec{v.sub(a.re, b.im), v.add(a.im, b.re)}
}

func (v isa) butterfly(x []complexVec) {
	switch len(x) {
	case 2:
		x[0], x[1] = v.sum(x[0], x[1]), v.difference(x[0], x[1])
	case 3:
		sum := v.sum(x[1], x[2])
		x[1], x[2] = v.quadrature(v.difference(x[0], v.times(sum, splat(0.5))),
			v.times(v.difference(x[1], x[2]), splat(float32(math.Sqrt(0.75)))))
		x[0] = v.sum(x[0], sum)
	case 4:
		evenSum, evenDifference := v.sum(x[0], x[2]), v.difference(x[0], x[2])
		oddSum, oddDifference := v.sum(x[1], x[3]), v.difference(x[1], x[3])
		x[0], x[2] = v.sum(evenSum, oddSum), v.difference(evenSum, oddSum)
		x[1], x[3] = v.quadrature(evenDifference, oddDifference)
	}
}

func (v isa) butterflies(radix int) {
	v.begin(fmt.Sprint("butterflies", radix), "func(strip, twiddles *float32, span, groups int)")
	strip, twiddles, span := param("strip"), param("twiddles"), param("span")
	step, skip := GP64(), GP64()
	IMUL3Q(U32(128), span, step)
	IMUL3Q(U32(radix-1), step, skip)
	legs := fourApart(strip, step, skip)
	one := func(twiddle reg.Register) {
		var turns [4]complexVec
		for offset := 0; offset < 64; offset += 4 * v.lanes {
			x := make([]complexVec, radix)
			for q := range x {
				x[q] = complexVec{v.load(legs[q].Offset(offset)), v.load(legs[q].Offset(offset + 64))}
				if q > 0 && twiddle != nil {
					if offset == 0 {
						turns[q] = complexVec{v.broadcast(at(twiddle, 8*q-8)), v.broadcast(at(twiddle, 8*q-4))}
					}
					c, s := turns[q].re, turns[q].im
					x[q] = complexVec{v.sub(v.mul(x[q].re, c), v.mul(x[q].im, s)), v.add(v.mul(x[q].re, s), v.mul(x[q].im, c))}
				}
			}
			v.butterfly(x)
			for q := range x {
				VMOVUPS(x[q].re, legs[q].Offset(offset))
				VMOVUPS(x[q].im, legs[q].Offset(offset+64))
			}
		}
		ADDQ(U32(128), strip)
	}
	repeat("group", param("groups"), func() {
		one(nil)
		twiddle, left := GP64(), GP64()
		MOVQ(twiddles, twiddle)
		MOVQ(span, left)
		DECQ(left)
		JZ(LabelRef("next"))
		repeat("twiddled", left, func() {
			ADDQ(U8(8*(radix-1)), twiddle)
			one(twiddle)
		})
		Label("next")
		ADDQ(skip, strip)
	})
	end()
}

// firstStage reads a transform's input straight into its first butterflies.
func firstStage() {
	v := avx2
	v.begin("firstStage", "func(strip *float32, offsets *int32, re, im *float32, stride, groups int)")
	strip, offsets, re, im, stride, groups := param("strip"), param("offsets"), param("re"), param("im"), param("stride"), param("groups")
	quarter, threeQuarters := GP64(), GP64()
	SHLQ(U8(2), stride)
	MOVQ(stride, quarter)
	IMULQ(groups, quarter)
	IMUL3Q(U32(3), quarter, threeQuarters)
	repeat("group", groups, func() {
		offset := GP64()
		MOVLQSX(at(offsets, 0), offset)
		for bytes := 0; bytes < 64; bytes += 32 {
			x := make([]complexVec, 4)
			for q := range x {
				leg := func(part reg.Register) vec { return v.load(fourApart(part, quarter, threeQuarters)[q].Offset(bytes)) }
				x[q] = complexVec{leg(re), leg(im)}
			}
			v.butterfly(x)
			for q := range x {
				out := Mem{Base: strip, Index: offset, Scale: 4, Disp: 128*q + bytes}
				VMOVUPS(x[q].re, out)
				VMOVUPS(x[q].im, out.Offset(64))
			}
		}
		ADDQ(U8(4), offsets)
		ADDQ(stride, re)
		ADDQ(stride, im)
	})
	end()
}

// fourApart returns four addresses a step apart, given that step and three times it.
func fourApart(base, step, triple reg.Register) []Mem {
	return []Mem{{Base: base}, {Base: base, Index: step, Scale: 1}, {Base: base, Index: step, Scale: 2}, {Base: base, Index: triple, Scale: 1}}
}

func (v isa) scatter() {
	v.begin("scatter", "func(dst *float32, offsets *int32, src *float32, stride, n int)")
	dst, offsets, src, stride := param("dst"), param("offsets"), param("src"), param("stride")
	repeat("run", param("n"), func() {
		offset := GP64()
		MOVLQSX(at(offsets, 0), offset)
		PREFETCHT0(at(src, 4*readAhead))
		for k := 0; k < 64; k += 4 * v.lanes {
			VMOVUPS(v.load(at(src, k)), Mem{Base: dst, Index: offset, Scale: 4, Disp: k})
		}
		ADDQ(U8(4), offsets)
		LEAQ(Mem{Base: src, Index: stride, Scale: 4}, src)
	})
	end()
}

func (v isa) scale() {
	v.begin("scale", "func(strip, gains *float32, n int)")
	strip, gains := param("strip"), param("gains")
	repeat("element", param("n"), func() {
		for k := 0; k < 128; k += 4 * v.lanes {
			VMOVUPS(v.mul(v.load(at(strip, k)), at(gains, k%64)), at(strip, k))
		}
		ADDQ(U32(128), strip)
		ADDQ(U8(64), gains)
	})
	end()
}

// transpose moves 8 rows by 4 columns at a time: rows r and r+4 share a
// register, which leaves only shuffles within 128-bit halves.
func transpose() {
	v := isa{"AVX2", 8}
	v.begin("transpose", "func(dst *float32, offsets *int32, src *float32, stride, ahead int)")
	dst, offsets, src, stride := param("dst"), param("offsets"), param("src"), param("stride")
	coming := param("ahead")
	LEAQ(Mem{Base: src, Index: coming, Scale: 4}, coming)
	SHLQ(U8(2), stride)
	triple := GP64()
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, triple)
	row := func(base reg.Register, r, bytes int) Mem {
		return fourApart(base, stride, triple)[r].Offset(bytes)
	}
	quarters := []reg.Register{src, GP64(), GP64(), GP64()}
	for q := 1; q < 4; q++ {
		LEAQ(Mem{Base: quarters[q-1], Index: stride, Scale: 4}, quarters[q])
	}
	for column := 0; column < 16; column += 4 {
		for half := range 2 {
			PREFETCHT0(row(coming, 0, 0))
			PREFETCHT0(row(coming, 1, 0))
			LEAQ(row(coming, 2, 0), coming)
			var x [4]vec
			for r := range x {
				x[r] = YMM()
				VBROADCASTF128(row(quarters[2*half], r, 4*column), x[r])
				VINSERTF128(U8(1), row(quarters[2*half+1], r, 4*column), x[r], x[r])
			}
			a, b := v.op(VUNPCKLPS, x[0], x[1]), v.op(VUNPCKLPS, x[2], x[3])
			c, d := v.op(VUNPCKHPS, x[0], x[1]), v.op(VUNPCKHPS, x[2], x[3])
			for k, out := range []vec{v.op(VUNPCKLPD, a, b), v.op(VUNPCKHPD, a, b), v.op(VUNPCKLPD, c, d), v.op(VUNPCKHPD, c, d)} {
				offset := GP64()
				MOVLQSX(at(offsets, 4*(column+k)), offset)
				VMOVUPS(out, Mem{Base: dst, Index: offset, Scale: 4, Disp: 32 * half})
			}
		}
	}
	end()
}
