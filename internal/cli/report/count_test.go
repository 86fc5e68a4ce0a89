package report

import (
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

func TestABracketIsCertainAndNotExact(t *testing.T) {
	count := Count{Count: &evenly.Count{Log10: 100.30103, Log10Low: 100.301029, Log10High: 100.301031, Certain: true}}
	for format, phrases := range map[string][]string{
		"json":        {`"exact": false`, `"certain": true`},
		"competition": {"c o between 1.9999e+100 and 2.0001e+100 with certainty", "c s approx double prec-sci 2e+100"},
	} {
		var text strings.Builder
		if err := count.Write(&text, format); err != nil {
			t.Fatal(err)
		}
		for _, phrase := range phrases {
			if !strings.Contains(text.String(), phrase) || strings.Contains(text.String(), "s exact") {
				t.Errorf("want %q in\n%s", phrase, &text)
			}
		}
	}
}
