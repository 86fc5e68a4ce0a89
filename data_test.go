package evenly_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

// TestPublishedCounts counts the real files that EXPECTED.tsv lists in the directory EVENLY_DATA.
func TestPublishedCounts(t *testing.T) {
	dir := os.Getenv("EVENLY_DATA")
	if dir == "" || testing.Short() {
		t.Skip("needs a directory of real files in EVENLY_DATA, and no -short")
	}
	table, err := os.ReadFile(filepath.Join(dir, "EXPECTED.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	slow := []string{"coreboot.dimacs", "blasted_squaring7.cnf", "mc2024_track1_029.cnf", "MagicSquare-4-None.xml.lzma", "ash958GPIA.col"}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		file, flags, want := cells[0], cells[1], cells[2]
		t.Run(filepath.Base(file)+flags, func(t *testing.T) {
			if slices.Contains(slow, filepath.Base(file)) && os.Getenv("EVENLY_SLOW") == "" {
				t.Skip("slow: set EVENLY_SLOW")
			}
			options := evenly.ReadOptions{IgnoreProjection: flags == "--ignore-projection"}
			options.Colors, _ = strconv.Atoi(strings.TrimPrefix(flags, "--colors "))
			p, _, err := evenly.ReadFile(t.Context(), filepath.Join(dir, file), options)
			if errors.Is(err, fs.ErrNotExist) {
				t.Skip("the table lists a file that is not there")
			} else if err != nil {
				t.Fatal(err)
			}
			checkCount(t, count(t, prepare(t, p, evenly.Options{}), evenly.CountOptions{Seed: 1, Delta: 1e-3}), want)
		})
	}
}

func checkCount(t *testing.T, got *evenly.Count, want string) {
	t.Helper()
	var log, tolerance float64
	if _, err := fmt.Sscanf(want, "log10=%g±%g", &log, &tolerance); err != nil {
		if got.Exact == nil || got.String() != want {
			t.Errorf("the count is %v, want exactly %s", got, want)
		}
	} else if math.Max(got.Log10Low-log, log-got.Log10High) > tolerance {
		t.Errorf("log10 of the count is from %.4f to %.4f, want %s", got.Log10Low, got.Log10High, want)
	}
}
