//go:build !amd64 || purego

package input

import "github.com/evenly/evenly/internal/csp"

// Without vectors every line is left to Integers and Word.
func hasVectors() bool { return false }

func (*batch) read([]byte) ([]csp.Lit, []LineEnd) { return nil, nil }
