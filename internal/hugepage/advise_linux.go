package hugepage

import "golang.org/x/sys/unix"

// advise is only a hint: where the kernel declines it, the memory works as before.
func advise(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }

func populate(memory []byte) { _ = unix.Madvise(memory, unix.MADV_POPULATE_WRITE) }
