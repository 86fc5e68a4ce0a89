package kinds

import "testing"

// With GOARCH=386 an int holds Unbounded and nothing more.
func TestFairViolationWithNoUpperBound(t *testing.T) {
	for trues, want := range []float64{8. / 128, 1. / 128, 0} {
		if got := (Count{Min: 2, Max: Unbounded}).FairViolation(trues, 7); got != want {
			t.Errorf("with %d true: %v, want %v", trues, got, want)
		}
	}
}
