//go:build !purego

package prefetch

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Each fetches each key's entry in a table.
func Each[T any, K ~int32](table []T, keys []K) {
	if !cpu.X86.HasSSE2 {
		eachPortable(table, keys)
	} else if len(keys) > 0 {
		each(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(table[0]), unsafe.Pointer(&keys[0]), len(keys))
	}
}

// Spans fetches the first and last of items[ends[i]:ends[i+1]] for each key's index i.
func Spans[T, K ~int32](items []T, ends []int32, keys []K) {
	if !cpu.X86.HasSSE2 {
		spansPortable(items, ends, keys)
	} else if len(keys) > 0 {
		spans(unsafe.Pointer(unsafe.SliceData(items)), &ends[0], unsafe.Pointer(&keys[0]), len(keys))
	}
}

//go:noescape
func each(table unsafe.Pointer, size uintptr, keys unsafe.Pointer, count int)

// spans checks no bounds.
//
//go:noescape
func spans(items unsafe.Pointer, ends *int32, keys unsafe.Pointer, count int)
