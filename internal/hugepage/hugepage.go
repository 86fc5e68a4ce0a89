// Package hugepage allocates the large arrays that are read at random. On huge pages they fault in faster,
// and a read does not have to walk the page table as well.
package hugepage

import (
	"runtime"
	"unsafe"
)

const pageSize = 2 << 20

// Make is make([]T, length, capacity).
func Make[T any](length, capacity int) []T {
	slice := make([]T, length, capacity)
	if size := capacity * int(unsafe.Sizeof(*new(T))); size >= pageSize {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(slice))), size))
	}
	return slice
}

// Prepare has a spare processor, if there is one, fetch the pages of a slice's spare capacity, which is about to be filled.
// It changes no byte, so the slice may be used meanwhile.
func Prepare[T any](slice []T) {
	size := int(unsafe.Sizeof(*new(T)))
	if (cap(slice)-len(slice))*size >= pageSize && runtime.GOMAXPROCS(0) > 1 {
		go populate(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(slice))), cap(slice)*size))
	}
}

// Zeros is make([]T, length).
func Zeros[T any](length int) []T { return Make[T](length, length) }

// Grow makes room for more elements, and leaves new memory untouched until it is used.
func Grow[T any](slice []T, more int) []T {
	if cap(slice)-len(slice) >= more {
		return slice
	}
	return append(Make[T](0, max(len(slice)+more, cap(slice)+cap(slice)/2)), slice...)
}
