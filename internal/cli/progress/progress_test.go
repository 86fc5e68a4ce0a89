package progress

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

// screen returns a file that stands for a terminal, and a function that tells what is on its line.
func screen(t *testing.T) (*os.File, func() string) {
	file, err := os.Create(filepath.Join(t.TempDir(), "terminal"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file, func() string {
		written, _ := os.ReadFile(file.Name())
		var line []rune
		for overlay := range strings.SplitSeq(string(written), "\r") {
			runes := []rune(overlay)
			line = append(runes, line[min(len(runes), len(line)):]...)
		}
		return strings.TrimSpace(string(line))
	}
}

func TestEveryStateShowsAndIsErased(t *testing.T) {
	terminal, shown := screen(t)
	bar := New(terminal, true)
	clock := bar.started
	bar.now = func() time.Time { return clock }
	for _, c := range []struct {
		after    time.Duration
		stage    string
		fraction float64
		want     string
	}{
		{time.Second, "certifying", Unknown, "certifying  1s elapsed"},
		{time.Second, "sampling", 0, "sampling  2s elapsed"},
		{time.Second / 2, "sampling", 0.001, "sampling   0% |                               |  2s elapsed"},
		{5 * time.Second / 2, "sampling", 0.005, "sampling   0% |                               |  5s elapsed, 9m57s left"},
		{time.Hour, "sampling", 0.25, "sampling  25% |███████                        |  1h00m elapsed, 3h00m left"},
		{0, "sampling", 1, "sampling  99% |██████████████████████████████ |  1h00m elapsed, 0s left"},
		{0, "compiling", 0.25, "compiling  25% |███████                       |  1h00m elapsed"},
		{time.Second / 2, "trying proposals", 0, "compiling  25% |███████                       |  1h00m elapsed"},
		{time.Second / 2, "trying proposals", 0, "trying proposals  1h00m elapsed"},
		{0, "counting", 0.5, "counting  50% |███████████████                |  1h00m elapsed"},
		{10 * time.Second, "counting", 0.6, "counting  60% |██████████████████             |  1h00m elapsed, 40s left"},
	} {
		clock = clock.Add(c.after)
		bar.Set(c.stage, c.fraction)
		if bar.draw(); shown() != c.want {
			t.Errorf("%s at %g shows\n%q, want\n%q", c.stage, c.fraction, shown(), c.want)
		}
	}
	if _, err := terminal.WriteString("^C"); err != nil {
		t.Fatal(err)
	}
	if bar.Close(); bar.draw() || shown() != "" {
		t.Errorf("after Ctrl-C, a closed bar shows %q", shown())
	}
}

func TestALineFitsAnyTerminal(t *testing.T) {
	var began time.Time
	for _, fraction := range []float64{Unknown, 1e-300, 0.5, 2} {
		s := state{stage: "estimating marginals", fraction: fraction, began: began}
		for columns := -2; columns < 130; columns++ {
			line := s.line(began.Add(59*time.Minute), began, columns)
			if utf8.RuneCountInString(line) > max(columns, 0) || strings.Contains(line, "-") {
				t.Errorf("%d columns get %q", columns, line)
			}
		}
	}
}
