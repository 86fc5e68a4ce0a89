//go:build !amd64 || purego

package csp

// AppendBefore is appendBeforePortable.
func (u *Uses) AppendBefore(list []Use, held []Lit, end int32, skip Use) []Use {
	return u.appendBeforePortable(list, held, end, skip)
}
