package kernels

import "golang.org/x/sys/unix"

// preferHugePages asks for pages of 2 MiB, where Linux gives them only on request.
// A row of a large array is a page or two of the usual size, and each costs a walk
// of the page tables. If Linux refuses, the array works as it is.
func preferHugePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
