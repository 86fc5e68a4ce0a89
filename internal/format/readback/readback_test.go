package readback

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/samples"
)

func booleans(count int, names ...string) *csp.Problem {
	p := &csp.Problem{}
	p.AddBooleans(count)
	for v, name := range names {
		p.SetName(int32(v), name)
	}
	return p
}

func mixed() *csp.Problem {
	p := booleans(1, "on")
	p.SetName(p.AddVar(csp.Range(-2, 5)), "x[0]")
	p.SetName(p.AddVar(csp.NewDomain([]int{0, 1, 2}, []string{"red", "=a,\"b", "grün"}, nil)), "+light")
	return p
}

func colours() *csp.Problem {
	p := &csp.Problem{}
	for range 3 {
		p.AddVar(csp.Range(1, 3))
	}
	return p
}

// readAll shows each sample as its line, then the index of each value or a dot. It stops after 1000.
func readAll(p *csp.Problem, text string) (string, error) {
	reader, err := Open(context.Background(), strings.NewReader(text), "f", p)
	if err != nil {
		return "", err
	}
	defer reader.Close()
	var shown []string
	var lines [block.Lanes]int
	for b := block.New(block.LayoutOf(p)); len(shown) < 1000; {
		if err := reader.Read(b, &lines); err == io.EOF { //nolint:errorlint // A wrapped EOF is a damaged file.
			break
		} else if err != nil {
			return "", err
		}
		for lane := range block.EachLane(b.Wanted) {
			sample := fmt.Appendf(nil, "%d:", lines[lane])
			for v := range int32(p.NumVars()) {
				if value := b.Get(v, lane); int(value) >= p.Domain(v).Size() {
					panic("a value is outside its domain")
				} else if reader.Has(v) {
					sample = fmt.Append(sample, value)
				} else {
					sample = append(sample, '.')
				}
			}
			shown = append(shown, string(sample))
		}
	}
	return strings.Join(shown, " "), nil
}

func utf16(text string) string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return wide
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
		panic("gzip failed")
	}
	return packed.String()
}

type example struct {
	problem    *csp.Problem
	text, want string
}

func goodFiles() map[string]example {
	three, named := booleans(3), booleans(3, "c", "Radio", "v")
	projected := booleans(12)
	projected.Project([]int32{1, 10})
	supported, gappy := booleans(4), booleans(4)
	supported.Support = []int32{3, 0, 3, 1}
	gappy.AddClause([]csp.Lit{csp.Pos(0), csp.Neg(2)})
	return map[string]example{
		"Smarch":                  {three, "3,-2,1,\n-1,2,-3,\n", "1:101 2:010"},
		"Smarch, like a header":   {three, "1,2,3\n\n1,2,3\n1,-2,3", "1:111 3:111 4:101"},
		"Smarch, resaved":         {three, "1;2;3\n1.0;−2;3E+00\n", "1:111 2:101"},
		"Smarch, all true":        {three, "1,2,3,\n", "1:111"},
		"Smarch, one variable":    {booleans(1), "1,\n1,\n-1,\n", "1:1 2:1 3:0"},
		"Smarch, no end":          {three, "-1,2,3", "1:011"},
		"Python's lists":          {three, "[1, 2, 3]\n[-1, 2, -3]\n", "1:111 2:010"},
		"csv of ones":             {three, "1, 2, 3,\n1,1,1,\n", "2:111"},
		"csv of a column of ones": {three, "1,\n1,\n1,\n", "2:1.. 3:1.."},
		"csv like WAPS":           {three, "1, 2\n1, 1\n0, 1\n", "2:11. 3:01."},
		"WAPS":                    {three, "1,  3 1 2 \r\n2, -1 2 -3\n", "1:111 2:010"},
		"WAPS, one variable":      {three, "1, 2\n2, -2\n", "1:.1. 2:.0."},
		"QuickSampler":            {three, "0: 101\n\n12: 010", "1:101 3:010"},
		"QuickSampler's order":    {supported, "0: 100\n1: 001\n", "1:00.1 2:01.0"},
		"QuickSampler's gaps":     {gappy, "0: 10\n", "1:1.0."},
		"QuickSampler's valid":    {three, "1 -2 3 0:2\n", "1:101 1:101"},
		"dimacs":                  {three, "1 -2 3 0\n-1 2 -3 0\n", "1:101 2:010"},
		"one sample, no end":      {three, "1 -2 3 0", "1:101"},
		"any order, no zeros":     {three, "3 1 -2\r\n\r\n-3\t2  -1 \r\n", "1:101 3:010"},
		"a solver's output":       {three, "c solver 1.0\ns SATISFIABLE\nv 1 -2\nv 3 0\ns SATISFIABLE\nv -1 2 -3\nv 0\n", "3:101 6:010"},
		"UniGen's copies":         {three, "v 1 -2 3 0:2\nv -1 2 -3 0:1\n", "1:101 1:101 2:010"},
		"some variables":          {three, "-3 0\n3 0\n", "1:..0 2:..1"},
		"gzip":                    {three, gzipped("1 -2 3 0\n"), "1:101"},
		"UTF-16":                  {three, utf16("1 -2 3 0\r\n"), "1:101"},
		"csv":                     {three, "1,2,3\n1,0,1\n0,1,0\n", "2:101 3:010"},
		"one row, no end":         {three, "1,2,3\n1,0,1", "2:101"},
		"one column":              {three, "2\n1\n0\n", "2:.1. 3:.0."},
		"one column called c":     {named, "c\n1\n0\n", "2:1.. 3:0.."},
		"tabs":                    {three, utf16("1\t2\t3\r\n1\t0\t1\r\n"), "2:101"},
		"a spreadsheet's":         {named, "\ufeffsep=;\r\nMy samples;;\r\n\"v\";c; Radio ;\r\nTRUE;true;\"FALSE\";\r\n;;;\r\n0,0; 0 ;WAHR\r\n", "4:101 6:010"},
		"a data frame's":          {named, ",c,Radio,v\n0,1.0,False,True\n", "2:101"},
		"another letter case":     {named, "C,RADIO\n1,0\n", "2:10."},
		"a column of remarks":     {named, "id,c,Radio,v,Remarks\n7,1,0,1,nice\n", "2:101"},
		"exponents":               {colours(), "1E+00,2.0,3\n1.0E+00,20e-1,3\n", "2:012"},
		"numbers for names":       {named, "3,1\n1,0\n", "2:0.1"},
		"joined files":            {three, "1,2,3\n1,0,1\n1,2,3\n0,1,0\n", "2:101 4:010"},
		"a row like a header":     {colours(), "1,2,3\n1,2,3\n3,1,2\n", "2:012 3:201"},
		"symbols":                 {mixed(), "on,x[0],'+light\n1,-2,\"'=a,\"\"b\"\n0,+2,RED\n0,0,gr\xfcn\n", "2:101 3:040 4:022"},
		"jsonl":                   {mixed(), `{"on":1,"x[0]":-2,"+light":"=a,\"b"}` + "\n\n" + ` { "+light" : "gr\u00fcn", "on": false, "x[0]": 2.0 }`, "1:101 3:042"},
		"bits":                    {three, "\x05\x02", "0:101 0:010"},
		"bits like UTF-16":        {booleans(9), "A\x00\x02\x01", "0:100000100 0:010000001"},
		"bits like a letter":      {booleans(8), "A", "0:10000010"},
		"bits of a projection":    {projected, "\x02", "0:.0........1."},
		"SPUR":                    {three, "#START_HEADER\nnum_vars,3\n#END_HEADER\n\n#START_SAMPLES\n2,101\n1,010\n#END_SAMPLES\n", "6:101 6:101 7:010"},
	}
}

func badFiles() map[string]example {
	three, named := booleans(3), booleans(3, "Engine", "Radio", "Roof")
	return map[string]example{
		"empty":                {three, "", "f: there are no samples"},
		"blank":                {three, "\n\n", "f: there are no samples"},
		"only a header":        {three, "1,2,3\n\n", "f: there are no samples"},
		"the problem itself":   {three, "c comment\np cnf 3 1\n1 2 0\n", "f:2: found \"p cnf 3 1\": this is a problem"},
		"more variables":       {three, "1 2 3 -4 0\n", "f:1: found variable 4, but the problem has only 3: are these samples of another"},
		"a huge variable":      {three, "1 2 3 0\n-99999999999 0\n", "f:2: found variable 99999999999"},
		"cut short":            {three, "1 2 3 0\n1 2", "f:2: the sample gives 2 variables, expected 3"},
		"other variables":      {three, "1 2 0\n1 3 0\n", "f:2: variable \"3\" is not in the first sample"},
		"twice":                {three, "1 2 -1 0\n", "f:1: variable \"1\" is given twice"},
		"two on a line":        {three, "1 0 -1 0\n", "f:1: the line goes on"},
		"a word":               {three, "1 2 3 0\n1 two 3 0\n", "f:2: found \"two\", expected a literal"},
		"no variable":          {three, "0\n0\n", "f:1: the sample gives none"},
		"literals for colours": {colours(), "1 -2 3 0\n", "holds only Booleans"},
		"an unknown name":      {named, "Engine,Raido\n1,1\n", "f:1: the problem has no variable \"Raido\" (the nearest is \"Radio\")"},
		"an ambiguous case":    {booleans(2, "ab", "AB"), "Ab\n1\n", "no variable \"Ab\""},
		"one more variable":    {colours(), "1,2,3,4\n1,2,3,1\n", "f:1: the problem has 3 variables, and none is \"4\""},
		"a fraction":           {colours(), "1,2,3\n1,2,2.5\n", "f:2: variable \"3\" is \"2.5\""},
		"a JSON array":         {named, "[\n{\"Roof\":1}\n]\n", "f:1: found a JSON array"},
		"one misspelt column":  {named, "Raido\n1\n0\n1\n", "f:1: the problem has no variable \"Raido\""},
		"no header":            {three, "1,0,1\n0,1,1\n", "f:1: found a column called 0"},
		"two columns":          {named, "Roof,Roof\n1,1\n", "f:1: variable \"Roof\" has two columns"},
		"a short row":          {three, "1,2,3\n1,0,1\n1,0\n", "f:3: the row has 2 fields, expected 3"},
		"a long row":           {three, "1,2,3\n1,0,1,1\n", "f:2: the row has 4 fields, expected 3"},
		"an empty cell":        {three, "1,2,3\n1,,1\n", "f:2: variable \"2\" has no value"},
		"another colour":       {colours(), "1,2,3\n1,2,4\n", "f:2: variable \"3\" is \"4\", expected one of 3 values"},
		"perhaps a thousand":   {colours(), "1;2;3\n1;2;1.000\n", "f:2: variable \"3\" is \"1.000\""},
		"json cut short":       {named, "{\"Roof\":1}\n{\"Roof\":", "f:2: the line ends early"},
		"json of another":      {three, `{"Roof":1}`, "f:1: the problem has 3 variables, and none is \"Roof\""},
		"bits of more":         {three, "\x05\x08", "f: read as packed bits, sample 2 has a bit set past"},
		"bits cut short":       {booleans(9), "\x05\x01\x02", "sample 2 has 1 bytes, expected 2"},
		"Smarch of another":    {three, "-1,2,3,4,\n", "f:1: found variable 4"},
		"Smarch cut short":     {three, "-1,2,3,\n1,-", `f:2: found "-", expected a literal`},
		"WAPS with no number":  {three, "1, -1 2 3\n1 2 3\n", "f:2: found \"1 2 3\", expected the sample's number"},
		"QuickSampler's other": {three, "0: 1011\n", "f:1: the sample has 4 values, expected 3"},
		"QuickSampler cut":     {three, "0: 101\n1: 10", "f:2: the sample has 2 values, expected 3"},
		"SPUR of another":      {three, "#START_SAMPLES\n2,10\n#END_SAMPLES\n", "f:2: the pattern has 2 variables, but the problem has 3"},
		"SPUR cut short":       {three, "#START_SAMPLES\n2,101\n", "expected #END_SAMPLES"},
		"SPUR's UNSAT":         {three, "#START_SAMPLES\nUNSAT\n#END_SAMPLES\n", "SPUR found no solution"},
		"too many copies":      {three, "#START_SAMPLES\n99999999999,101\n", "too many copies of one sample"},
		"gzip of blanks, cut":  {three, gzipped(strings.Repeat("\n", 9000))[:30], "damaged or cut short"},
		"damaged gzip":         {three, gzipped(strings.Repeat("1 -2 3 0\n", 900))[:40], "damaged or cut short"},
	}
}

func TestGoodFiles(t *testing.T) {
	for name, file := range goodFiles() {
		if got, err := readAll(file.problem, file.text); err != nil || got != file.want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, file.want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for name, file := range badFiles() {
		if got, err := readAll(file.problem, file.text); !errors.As(err, new(*input.Error)) || !strings.Contains(err.Error(), file.want) {
			t.Errorf("%s: got %q, %v; want an error with %q", name, got, err, file.want)
		}
	}
}

func TestSamplesOfASmallerProblem(t *testing.T) {
	var first20 []int32
	for v := range int32(20) {
		first20 = append(first20, v)
	}
	projected := booleans(30)
	projected.Project(first20)
	for _, c := range []struct {
		problem     *csp.Problem
		first, last int
		refused     bool
	}{{booleans(30), 1, 20, true}, {booleans(30), 1, 30, false}, {booleans(30), 1, 10, false}, {booleans(30), 2, 21, false}, {projected, 1, 20, false}} {
		var line []byte
		for v := c.first; v <= c.last; v++ {
			line = fmt.Appendf(line, "-%d ", v)
		}
		reader, err := Open(t.Context(), bytes.NewReader(append(line, "0\n"...)), "f", c.problem)
		if err != nil {
			t.Fatal(err)
		}
		if err := reader.CheckNotSmaller(); (err != nil) != c.refused {
			t.Errorf("variables %d to %d: %v", c.first, c.last, err)
		}
	}
}

func TestReadsWhatIsWritten(t *testing.T) {
	for _, p := range []*csp.Problem{booleans(1), booleans(7), booleans(9, "-1", "a;b", "'=x"), booleans(3000), mixed(), colours()} {
		drawn := block.New(block.LayoutOf(p))
		drawn.DrawProduct(&p.Variables, coin.NewSeed(1))
		var columns []int32
		for v := range int32(p.NumVars()) {
			columns = append(columns, v)
		}
		for _, format := range []samples.Format{samples.DIMACS, samples.CSV, samples.JSONL, samples.Bits} {
			encoder, err := samples.NewEncoder(format, &p.Variables, columns)
			if errors.Is(err, samples.ErrFormat) && !p.AllBoolean() {
				continue
			}
			var file bytes.Buffer
			fill := func(ctx context.Context, _ []uint64, b *block.Block) error {
				copy(b.Planes, drawn.Planes)
				return ctx.Err()
			}
			job := samples.Job{Count: block.Lanes, Header: true, NewFiller: func() samples.Filler { return fill }}
			if err := samples.Write(t.Context(), &file, encoder, job); err != nil {
				t.Fatal(err)
			}
			read := block.New(drawn.Layout)
			reader, err := Open(t.Context(), &file, "f", p)
			if err == nil {
				err = reader.Read(read, new([block.Lanes]int))
			}
			if err != nil || !slices.Equal(read.Planes, drawn.Planes) {
				t.Errorf("%d variables as %s come back changed; error %v", p.NumVars(), format, err)
			}
		}
	}
}

func TestEachStarIsItsOwnCoin(t *testing.T) {
	got, err := readAll(booleans(3), "#START_SAMPLES\n800,1**\n#END_SAMPLES\n")
	for _, sample := range []string{"2:100", "2:101", "2:110", "2:111"} {
		if times := strings.Count(got, sample); err != nil || times < 150 || times > 250 {
			t.Errorf("%s came %d times of 800; error %v", sample, times, err)
		}
	}
}

// FuzzRead reaches every parser, since the format is told from the content.
func FuzzRead(f *testing.F) {
	problems := []*csp.Problem{booleans(3), booleans(9, "c", "Radio", "v"), mixed(), colours(), booleans(0)}
	for _, files := range []map[string]example{goodFiles(), badFiles()} {
		for _, file := range files {
			f.Add(file.text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, p := range problems {
			if _, err := readAll(p, text); err != nil && !errors.As(err, new(*input.Error)) {
				t.Errorf("the error %v does not name the file", err)
			}
		}
	})
}
