// Package released holds tests to the lists of what users may already rely on.
package released

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Hold fails unless the offered lines are just those of the list at path.
// With grow, it adds new lines to the list. It never takes one away.
func Hold(t *testing.T, path string, offered []string, grow bool) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range without(listed, offered) {
		t.Errorf("released, but now gone or changed: %s", line)
	}
	added := without(offered, listed)
	switch {
	case len(added) == 0:
	case grow:
		all := slices.Sorted(slices.Values(append(listed, added...)))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	default:
		t.Errorf("not in %s; if these are here to stay, run this package's tests with -run Released -update:\n%s",
			path, strings.Join(added, "\n"))
	}
}

func without(lines, others []string) []string {
	distinct := slices.Compact(slices.Sorted(slices.Values(lines)))
	return slices.DeleteFunc(distinct, func(line string) bool { return slices.Contains(others, line) })
}
