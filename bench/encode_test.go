package main

import (
	"bufio"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func apply(t *testing.T, f filter, text string) string {
	t.Helper()
	var out strings.Builder
	w := bufio.NewWriter(&out)
	if err := errors.Join(f(w, bufio.NewReader(strings.NewReader(text))), w.Flush()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// solutions checks a CNF's header, and counts its solutions by trying all assignments.
func solutions(t *testing.T, cnf string) (count int) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(cnf), "\n")
	var vars, declared int
	if _, err := fmt.Sscanf(lines[0], "p cnf %d %d", &vars, &declared); err != nil || declared != len(lines)-1 {
		t.Fatalf("the header %q stands over %d clauses", lines[0], len(lines)-1)
	}
	positive, negative := make([]int, declared), make([]int, declared)
	for c, line := range lines[1:] {
		literals, _ := integers(strings.Fields(strings.TrimSuffix(line, " 0")))
		for _, literal := range literals {
			if literal > 0 {
				positive[c] |= 1 << (literal - 1)
			} else {
				negative[c] |= 1 << (-literal - 1)
			}
		}
	}
	for values := range 1 << vars {
		c := 0
		for c < declared && values&positive[c]|^values&negative[c] != 0 {
			c++
		}
		if c == declared {
			count++
		}
	}
	return count
}

func TestEncodingsKeepTheCount(t *testing.T) {
	for _, c := range []struct {
		encode filter
		text   string
		want   int
	}{
		{encodeRobust(1, 3), "p knf 3 1\nk 1 1 -2 3 0\n", 7},
		{encodeRobust(3, 3), "p knf 3 1\nk 3 1 -2 3 0\n", 1},
		{encodeRobust(3, 6), "c note\np knf 6 1\nk 3 1 -2 3 4 -5 6 0\n", 20 + 15 + 6 + 1},
		{encodeRobust(2, 3), "p knf 4 2\nk 2 1 2 3 0\nk 2 -1 -2 4 0\n", 2},
		{encodeColouring(2), "% note\n1 3\n1 2 3\n", 4*4*4 - 4},
		{encodeColouring(2), "3 3\n1 2\n2 3\n3 1\n", 4 * 3 * 2},
	} {
		if got := solutions(t, apply(t, c.encode, c.text)); got != c.want {
			t.Errorf("the encoding of %q has %d solutions, want %d", c.text, got, c.want)
		}
	}
}

func TestPlainCNF(t *testing.T) {
	const text = "c independent of it\nc ind 1 0\r\np cnf 2  2 \r\np cnf 2 2\r\nc p weight 1 0.5 0\n 1  -2 0\r\n\r\n2 0"
	if got := apply(t, plainCNF, text); got != "c ind 1 0\np cnf 2 2\nc p weight 1 0.5 0\n1 -2 0\n2 0\n" {
		t.Errorf("got %q", got)
	}
}

func TestCutSamples(t *testing.T) {
	for text, want := range map[string]string{
		"1 -2 3 -4 0\n-1 2 -3 4 0\n":                             "1 -2 0\n-1 2 0\n",
		"num_vars,4000\n#START_SAMPLES\n12,1*01\n#END_SAMPLES\n": "num_vars,4000\n#START_SAMPLES\n12,1*\n#END_SAMPLES\n",
	} {
		if got := apply(t, cutSamples(2), text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
