// Package kernels holds the inner loops. Each has a Go twin, and on amd64 an
// AVX2 and an AVX-512 form chosen at run time. The build tag noasm forces the
// twins.
//
// All forms give the same bits, so that a frame does not depend on the
// processor that made it. That is why the twins wrap each product in float32():
// the conversion forbids the compiler to fuse it with an addition.
package kernels

import "unsafe"

//go:generate go run -C _gen . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernels

// instructionSet names a form of the kernels.
type instructionSet int

const (
	portable instructionSet = iota
	avx2
	avx512
)

// active is the form in use. Only tests change it.
var active = best()

// InstructionSet names the form of the kernels that this processor runs.
func InstructionSet() string { return [...]string{"Go", "AVX2", "AVX-512"}[active] }

const cacheLine = 64

// Prefetch asks for memory that will soon be used, and does not wait for it.
func Prefetch(memory []byte) {
	if len(memory) > 0 {
		prefetch(&memory[0], len(memory)/cacheLine+1)
	}
}

// Zeros is Floats for zeros that are only ever read. Memory that was never written
// is one page at many addresses, which AMD's caches serve at half the speed.
func Zeros(n int) []float32 {
	zeros := Floats(n)
	clear(zeros)
	return zeros
}

// Floats returns n zeros that start on a cache line, where vectors load fastest.
func Floats(n int) []float32 {
	const hugePage = 2 << 20
	if 4*n < 2*hugePage {
		return aligned(n, cacheLine)
	}
	floats := aligned(n, hugePage)
	preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&floats[0])), 4*n))
	return floats
}

func aligned(n int, bytes uintptr) []float32 {
	buffer := make([]float32, n+int(bytes/4))
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % bytes / 4)
	return buffer[skip : skip+n : skip+n]
}
