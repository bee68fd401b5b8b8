// Command gen writes the amd64 kernels. Each is described once and emitted for
// AVX2 and for AVX-512. None uses fused multiply-add, so that both round
// exactly as their Go twins do.
package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func main() {
	ConstraintExpr("!noasm")
	for _, v := range []isa{{"AVX2", 8}, {"AVX512", 16}} {
		v.blendAdd()
		v.addScaled()
		v.quintic()
		v.recur()
		v.dot()
		v.sinCos()
		v.butterflies(2)
		v.butterflies(3)
		v.butterflies(4)
		v.scatter()
		v.scale()
		v.wrapLinear(1)
		v.wrapLinear(2)
	}
	normalsAVX512()
	normalsAVX2(false)
	normalsAVX2(true)
	shiftAddAVX512()
	shiftAVX2(false)
	shiftAVX2(true)
	fold()
	extendedFeatures()
	prefetch()
	firstStage()
	quinticPlus()
	scaled()
	upsample()
	transpose()
	modulate()
	for _, plain := range []bool{false, true} {
		lookUp(1, plain)
		lookUp(2, plain)
	}
	wrapTable(1)
	wrapTable(2)
	Generate()
}
