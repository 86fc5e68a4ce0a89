//go:build !amd64 || purego

package prefetch

// Each fetches each key's entry in a table.
func Each[T any, K ~int32](table []T, keys []K) { eachPortable(table, keys) }

// Spans fetches the first and last of items[ends[i]:ends[i+1]] for each key's index i.
func Spans[T, K ~int32](items []T, ends []int32, keys []K) { spansPortable(items, ends, keys) }
