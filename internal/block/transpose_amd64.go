//go:build !purego

package block

import "golang.org/x/sys/cpu"

// Transpose swaps bit j of word i with bit i of word j.
func Transpose(square *[64]uint64) {
	if cpu.X86.HasAVX2 {
		transposeVectors(square)
	} else {
		transposePortable(square)
	}
}

//go:noescape
func transposeVectors(square *[64]uint64)
