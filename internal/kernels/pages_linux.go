package kernels

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// useHugePages asks for pages of 2 MiB under a large array. Its rows lie a
// small page or more apart, so each would otherwise cost a walk of the page table.
func useHugePages(array []float32) {
	const hugePage = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), 4*len(array))
	skip := int(-uintptr(unsafe.Pointer(&array[0])) % hugePage)
	if whole := (len(bytes) - skip) / hugePage * hugePage; whole > 0 {
		_ = unix.Madvise(bytes[skip:skip+whole], unix.MADV_HUGEPAGE) // only a hint
	}
}
