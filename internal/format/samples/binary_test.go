package samples

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
)

func TestBinaryParsesBack(t *testing.T) {
	small := booleans(9)
	for _, d := range []*csp.Domain{csp.Range(-128, 256), csp.Range(0, 4), csp.Range(0, 4)} {
		small.AddVar(d)
	}
	for width, variables := range map[int]*csp.Variables{1: small, 4: mixed()} {
		text, values := written(t, Binary, variables)
		first, rest, _ := strings.Cut(text, "\n")
		var header binaryHeader
		if err := json.Unmarshal([]byte(first), &header); err != nil || header.Width != width || len(rest) != width*len(values)*len(header.Names) {
			t.Fatalf("got %d bytes after the header %s, and the error %v", len(rest), first, err)
		}
		for _, sample := range values {
			for v, index := range sample {
				got, want := int(int8(rest[width-1])), variables.Domain(int32(v)).Numbers[index]
				for i := width - 2; i >= 0; i-- {
					got = got<<8 | int(rest[i])
				}
				if rest = rest[width:]; got != want || header.Names[v] != variables.Name(int32(v)) {
					t.Fatalf("variable %d, named %q, has the value %d: want %d", v, header.Names[v], got, want)
				}
			}
		}
	}
}

func TestBinaryPacksBooleans(t *testing.T) {
	got, _ := written(t, Binary, booleans(70))
	want, _ := written(t, Bits, booleans(70))
	if _, rest, _ := strings.Cut(got, "\n"); rest != want {
		t.Error("the samples differ from those of the format bits")
	}
}
