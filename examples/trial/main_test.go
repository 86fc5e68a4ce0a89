package main

import (
	"regexp"
	"strings"
	"testing"
)

func TestArmsAreEqualAndAlike(t *testing.T) {
	var out strings.Builder
	err := run(t.Context(), &out)
	// Of 10^29.0 splits, each covariate lets about 68% through.
	want := regexp.MustCompile(`^((C*T){50}C*\n.* at most 0\.([01]\d\d|200) .*\n){3}.* 10\^27\.[678] such`)
	if err != nil || !want.MatchString(out.String()) {
		t.Errorf("the output is %q, and the error %v", &out, err)
	}
}
