package format_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/format"
)

// trickle gives too little at a time for lines to be read in batches, so the portable reader gets them all.
type trickle struct{ io.Reader }

func (t trickle) Read(p []byte) (int, error) { return t.Reader.Read(p[:min(len(p), 300)]) }

// outcome is all that was read from a file, or the error.
func outcome(t *testing.T, r io.Reader) string {
	file, err := format.Read(t.Context(), r, "f", format.Options{Format: "cnf"})
	if err != nil {
		return err.Error()
	}
	var text strings.Builder
	for c := range int32(file.Problem.NumConstraints()) {
		fmt.Fprintln(&text, file.Problem.Statement(c), file.Problem.Rule(c), file.Problem.Scope(c))
	}
	fmt.Fprintln(&text, file.Notices, file.CountNotices)
	return text.String()
}

func TestTheWidestClauseOfABatchIsReadAsItIsAlone(t *testing.T) {
	var text strings.Builder
	text.WriteString("p cnf 1030 2\n1 0" + strings.Repeat("\n", 100))
	for v := 1030; v >= 0; v-- {
		fmt.Fprint(&text, " ", v)
	}
	text.WriteString(strings.Repeat("\n", 100))
	tabbed := strings.ReplaceAll(text.String(), " ", "\t") // no line with a tab is read in a batch
	if got, want := outcome(t, strings.NewReader(text.String())), outcome(t, strings.NewReader(tabbed)); got != want {
		t.Errorf("got\n%.200s\nwant\n%.200s", got, want)
	}
}

func TestBatchesOfLinesEqualTheirPortableTwin(t *testing.T) {
	lawful := []string{
		"\n", "\n\n\n", " ", "   ", "\t", " 0 ", " 0\n0", " 0\n\n \n", "\nc 1 2 0 é\n", " +1 ", " 1 1 ", " 2 -2 ", " 007 ", " -00000003 ", " 000000002 ", "\r\n",
		" 0\nx", " 0\nk 1 ", " 0 c remark\n", "\x1a", strings.Repeat(" ", 5000), strings.Repeat("\n", 5000), strings.Repeat(" 1", 3000) + " ",
	}
	faulty := []string{" -0 ", " - ", " --1 ", " 1-2 ", " 3- ", " 1x ", " 99999999 ", " -9999999 ", " 1.5 ", " / ", " : ", "\x00", "é", " 0\n%\n", "\nx"}
	rng, failures := rand.New(rand.NewPCG(5, 6)), 0
	for round := range 400 {
		vars, oddity := []int{9, 99, 20_000, 9_999_998}[round%4], []int{8, 200, 4000}[round%3]
		var text strings.Builder
		fmt.Fprintf(&text, "c %s\np cnf %d 400\n", strings.Repeat("-", 512+rng.IntN(64)), vars)
		for clause := range 400 {
			for range rng.IntN(14) {
				fmt.Fprint(&text, (1+rng.IntN(vars))*(1-2*rng.IntN(2)), " ")
				if rng.IntN(oddity) == 0 && round%5 > 0 {
					text.WriteString(lawful[rng.IntN(len(lawful)-3*min(1, rng.IntN(20)))])
				}
			}
			if round%2 == round/2%2 && clause == round%300 && round%7 < 4 {
				text.WriteString(append(faulty, fmt.Sprint(vars+1, " "))[rng.IntN(len(faulty)+1)])
			}
			text.WriteString([]string{"0\n", "0 \n"}[round/7%2])
		}
		got, want := outcome(t, strings.NewReader(text.String())), outcome(t, trickle{strings.NewReader(text.String())})
		if got != want {
			t.Fatalf("round %d: got\n%.600s\nwant\n%.600s", round, got, want)
		}
		if strings.HasPrefix(got, "f:") {
			failures++
		}
	}
	if failures < 50 || failures > 300 {
		t.Errorf("%d of 400 files are faulty: the test needs plenty of both kinds", failures)
	}
}
