package samples

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/escape"
)

func booleans(count int) *csp.Variables {
	variables := new(csp.Variables)
	variables.AddBooleans(count)
	return variables
}

func mixed() *csp.Variables {
	variables := booleans(70)
	symbols := csp.NewDomain([]int{0, 1, 2}, []string{"=cmd()", `a "long", odd one`, "é"}, nil)
	for _, d := range []*csp.Domain{csp.Range(1, 80), csp.Range(-3, 7), symbols, csp.Range(5, 1), csp.Range(0, 1<<16), csp.Range(0, 4)} {
		for range 23 {
			variables.AddVar(d)
		}
	}
	variables.SetName(0, "+SUM(A1)")
	variables.SetName(71, "a name, with a comma and more than sixteen bytes")
	return variables
}

func allColumns(variables *csp.Variables) (columns []int32) {
	for v := range int32(variables.NumVars()) {
		columns = append(columns, v)
	}
	return columns
}

func productJob(variables *csp.Variables, first, count uint64, threads int) Job {
	return Job{First: first, Count: count, Header: first == 0, Threads: threads, NewFiller: func() Filler {
		var promised []uint64
		return func(_ context.Context, indices []uint64, b *block.Block) error {
			if !slices.Equal(promised, indices[:min(len(promised), len(indices))]) || promised != nil && len(promised) == 0 {
				return fmt.Errorf("asked for %v after being promised %v", indices, promised)
			}
			promised = slices.Clone(indices)[1:]
			b.DrawProduct(variables, coin.NewSeed(indices[0]))
			return nil
		}
	}}
}

func write(t testing.TB, w io.Writer, format Format, variables *csp.Variables, job Job) {
	t.Helper()
	encoder, err := NewEncoder(format, variables, allColumns(variables))
	if err == nil {
		err = Write(t.Context(), w, encoder, job)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// written returns 150 samples as text, and as values read straight from the blocks.
func written(t *testing.T, format Format, variables *csp.Variables) (text string, values [][]int32) {
	var out bytes.Buffer
	write(t, &out, format, variables, productJob(variables, 0, 150, 1))
	b := block.New(block.NewLayout(variables.NumVars(), variables.Domain))
	for i := range 150 {
		b.DrawProduct(variables, coin.NewSeed(uint64(i/block.Lanes)))
		values = append(values, b.Values(nil, i%block.Lanes))
	}
	return out.String(), values
}

func TestDIMACSAndBits(t *testing.T) {
	for _, count := range []int{0, 1, 8, 21, 63, 64, 65, 128, 1001} {
		var lines strings.Builder
		var packed []byte
		text, values := written(t, DIMACS, booleans(count))
		for _, sample := range values {
			row := make([]byte, (count+7)/8)
			for v, value := range sample {
				fmt.Fprintf(&lines, "%d ", (v+1)*int(2*value-1))
				row[v/8] |= byte(value) << (v % 8)
			}
			lines.WriteString("0\n")
			packed = append(packed, row...)
		}
		if text != lines.String() {
			t.Errorf("%d variables: wrong DIMACS lines", count)
		}
		if text, _ = written(t, Bits, booleans(count)); text != string(packed) {
			t.Errorf("%d variables: wrong bits", count)
		}
	}
}

// expectLiteralLines holds an encoder to fmt, on numbers of all lengths, scattered and in runs.
func expectLiteralLines(t *testing.T, encode func(l *literalLine, dst []byte, row []uint64) int) {
	rng := coin.NewStream(1)
	for count := range 400 {
		columns, row, want := make([]int32, count), make([]uint64, count/64+2), []byte(nil)
		for i := range columns {
			if columns[i] = int32(rng.IntN(1 << rng.IntN(26))); i > 0 && rng.IntN(1+count%2*150) > 0 {
				columns[i] = columns[i-1] + 1
			}
			bit := rng.IntN(2)
			row[i/64] |= uint64(bit) << (i % 64)
			want = fmt.Appendf(want, "%d ", int(columns[i]+1)*(2*bit-1))
		}
		line := newLiteralLine(columns)
		got := make([]byte, line.longest()+overrun)
		if got = got[:encode(line, got, row)]; !bytes.Equal(got, append(want, lineEnd...)) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestPortableTwinWritesTheSameLine(t *testing.T) {
	expectLiteralLines(t, (*literalLine).encode)
	expectLiteralLines(t, (*literalLine).encodePortable)
}

func TestCSVParsesBack(t *testing.T) {
	variables := mixed()
	text, values := written(t, "", variables)
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(records) != len(values)+1 || len(records[0]) != variables.NumVars() {
		t.Fatalf("%d records, error %v", len(records), err)
	}
	for i, record := range records {
		for v, field := range record {
			want := variables.Name(int32(v))
			if i > 0 {
				want = variables.Domain(int32(v)).Label(values[i-1][v])
			}
			if escape.FromCSV(field) != want || strings.ContainsAny(field[:1], "=+") {
				t.Fatalf("record %d, field %d is %q, want %q as text", i, v, field, want)
			}
		}
	}
}

func TestJSONLinesParseBack(t *testing.T) {
	variables := mixed()
	text, values := written(t, JSONL, variables)
	lines := strings.Split(text, "\n")
	for i, sample := range values {
		var object map[string]json.RawMessage
		if err := json.Unmarshal([]byte(lines[i]), &object); err != nil || len(object) != len(sample) {
			t.Fatalf("line %d has %d keys, error %v", i, len(object), err)
		}
		for v, value := range sample {
			d, raw := variables.Domain(int32(v)), object[variables.Name(int32(v))]
			got := string(raw)
			if d.Symbols != nil && json.Unmarshal(raw, &got) != nil || got != d.Label(value) {
				t.Fatalf("line %d, variable %d is %s, want %s", i, v, raw, d.Label(value))
			}
		}
	}
}

func TestRangesJoinAtAnyThreadCount(t *testing.T) {
	variables := mixed()
	var whole, joined bytes.Buffer
	write(t, &whole, CSV, variables, productJob(variables, 0, 3000, 1))
	cuts := []uint64{0, 1, 64, 100, 100, 2945, 3000}
	for i := range cuts[1:] {
		write(t, &joined, CSV, variables, productJob(variables, cuts[i], cuts[i+1]-cuts[i], 3))
	}
	if !bytes.Equal(whole.Bytes(), joined.Bytes()) {
		t.Error("the joined ranges differ from the whole")
	}
}

type writerFunc func(text []byte) (int, error)

func (f writerFunc) Write(text []byte) (int, error) { return f(text) }

func TestFailedWriteStopsBetweenSamples(t *testing.T) {
	variables, full, writes := booleans(100_000), errors.New("disk full"), 0
	encoder, _ := NewEncoder(DIMACS, variables, allColumns(variables))
	err := Write(t.Context(), writerFunc(func(text []byte) (int, error) {
		if !bytes.HasSuffix(text, []byte("100000 0\n")) {
			t.Error("a write ends inside a sample")
		}
		if writes++; writes >= 3 {
			return 0, full
		}
		return len(text), nil
	}), encoder, productJob(variables, 0, 1<<40, 2))
	if !errors.Is(err, full) || writes != 3 {
		t.Errorf("error %v after %d writes", err, writes)
	}
}

func TestFormatMustHoldTheVariables(t *testing.T) {
	for _, format := range []Format{DIMACS, Bits, "xml"} {
		if _, err := NewEncoder(format, mixed(), []int32{0, 70}); !errors.Is(err, ErrFormat) {
			t.Errorf("%s: error %v", format, err)
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	variables := booleans(100_000)
	for _, format := range []Format{DIMACS, CSV, JSONL, Bits} {
		b.Run(string(format), func(b *testing.B) {
			write(b, io.Discard, format, variables, productJob(variables, 0, uint64(b.N), 1))
		})
	}
}

func BenchmarkLiteralLine(b *testing.B) {
	line := newLiteralLine(allColumns(booleans(100_000)))
	dst, row := make([]byte, line.longest()+overrun), make([]uint64, 1600)
	for name, encode := range map[string]func([]byte, []uint64) int{"tuned": line.encode, "portable": line.encodePortable} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				encode(dst, row)
			}
		})
	}
}

func TestTextWaitsOnlyInSpareMemory(t *testing.T) {
	variables := booleans(5000)
	for spare, small := range map[int64]bool{0: false, 1 << 20: true} {
		job, largest := productJob(variables, 0, 256, 2), 0
		job.Spare = spare
		write(t, writerFunc(func(text []byte) (int, error) {
			largest = max(largest, len(text))
			return len(text), nil
		}), DIMACS, variables, job)
		if largest < 1<<19 != small {
			t.Errorf("with %d bytes to spare, %d were held", spare, largest)
		}
	}
}
