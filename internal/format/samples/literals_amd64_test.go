//go:build !purego

package samples

import (
	"testing"

	"golang.org/x/sys/cpu"
)

// A processor with wider vectors would never take this path.
func TestFoursWriteTheSameLine(t *testing.T) {
	if !cpu.X86.HasAVX2 {
		t.Skip("the processor has no AVX2")
	}
	expectLiteralLines(t, (*literalLine).encodeByFours)
}
