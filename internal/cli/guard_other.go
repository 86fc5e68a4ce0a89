//go:build !linux

package cli

import "os"

// guard is needed only on Linux, where limits on the address space are in common use.
func guard(func()) (stderr *os.File, code int, finished bool) { return os.Stderr, 0, false }
