package cnf

// Forest is a union-find structure over variables: each points to its parent, and a root to itself.
type Forest []int32

// NewForest returns size variables, each on its own.
func NewForest(size int) Forest {
	f := make(Forest, size)
	for v := range f {
		f[v] = int32(v)
	}
	return f
}

// Root is the least variable joined to v.
func (f Forest) Root(v int32) int32 {
	for parent := f[v]; parent != v; parent = f[v] {
		f[v] = f[parent]
		v = f[v]
	}
	return v
}

// Join unites two roots, which may be the same, and returns the one that remains.
func (f Forest) Join(a, b int32) int32 {
	f[max(a, b)] = min(a, b)
	return min(a, b)
}
