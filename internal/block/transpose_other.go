//go:build !amd64 || purego

package block

// Transpose swaps bit j of word i with bit i of word j.
func Transpose(square *[64]uint64) { transposePortable(square) }

// Put sets one word of every row from 64 planes.
func (r *Rows) Put(word int, square *[64]uint64) { r.putPortable(word, square) }
