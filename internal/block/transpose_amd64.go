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

// Put sets one word of every row from 64 planes.
func (r *Rows) Put(word int, square *[64]uint64) {
	if !cpu.X86.HasAVX2 || r.wanted != ^uint64(0) {
		r.putPortable(word, square)
		return
	}
	_ = r.words[(Lanes-1)*r.stride+word]
	spreadVectors(&r.words[word], r.stride, square, word%8)
}

// spreadVectors writes the transpose's words a stride apart. It also fetches ahead in one row of every eight.
//
//go:noescape
func spreadVectors(words *uint64, stride int, square *[64]uint64, fetched int)
