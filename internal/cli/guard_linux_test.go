package cli

import "testing"

func TestARefusalIsToldFromOtherCrashes(t *testing.T) {
	const fault = "SIGSEGV: segmentation violation\nPC=0x437d3d m=7 sigcode=1 addr=0x0\n\ngoroutine 0 [idle]:\n"
	for report, want := range map[string]bool{
		"fatal error: runtime: out of memory\n":        true,
		"runtime/cgo: pthread_create failed\n":         true,
		fault + "runtime.(*spanQueue).tryDrain(0x0)\n": true,
		fault + "runtime.memmove()\n":                  false,
		"panic: index out of range\n":                  false,
		"":                                             false,
	} {
		if diedOfRefusal(report) != want {
			t.Errorf("%q: want %v", report, want)
		}
	}
}
