package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	docsDir  = "docs"
	pageName = "performance.md"
	plotsDir = "plots"
)

// startPage gives a directory that has no page a copy of the manual's.
func startPage(dir string) error {
	page, err := os.ReadFile(filepath.Join(docsDir, pageName))
	if err != nil {
		return fmt.Errorf("%w: run this from the root of the checkout", err)
	}
	if err := os.MkdirAll(filepath.Join(dir, plotsDir), 0o777); err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(dir, pageName)); err == nil {
		return nil
	}
	return os.WriteFile(filepath.Join(dir, pageName), page, 0o666)
}

// writePage remakes the tables and plots of the page in a directory.
func writePage(dir string, r *results) error {
	file := filepath.Join(dir, pageName)
	old, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	page, err := fillPage(string(old), r)
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return errors.Join(
		os.WriteFile(file, []byte(page), 0o666),
		saveSVG(drawContests(r), filepath.Join(dir, plotsDir, "finished.svg")),
		saveSVG(drawSweep(r, families()[0]), filepath.Join(dir, plotsDir, "cnf.svg")),
	)
}

// fillPage replaces the parts of the page that come from the results.
func fillPage(page string, r *results) (string, error) {
	for _, part := range []struct{ name, text string }{
		{"sampling", finishedTable(r, samplers(), true)},
		{"counting", finishedTable(r, counters(), false)},
		{"agreement", r.compareCounts().String()},
		{"standings", standingsTable(r)},
		{"headline", headlineTable(r)},
		{"threads", threadsTable(r)},
		{"sweeps", sweepsTable(r)},
		{"tasks", tasksLeft(r)},
		{"machine", machine(r)},
	} {
		var err error
		if page, err = replacePart(page, part.name, part.text); err != nil {
			return "", err
		}
	}
	return page, nil
}

func replacePart(page, part, text string) (string, error) {
	start, end := "<!-- bench "+part+" -->", "<!-- end "+part+" -->"
	before, rest, _ := strings.Cut(page, start)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return "", fmt.Errorf("expected a line %s, and after it %s", start, end)
	}
	return before + start + "\n\n" + text + "\n\n" + end + after, nil
}

// machine says on what and with what the results were measured.
func machine(r *results) string {
	var tools []string
	for _, t := range allTools() {
		var versions []string
		for _, x := range r.records {
			if x.tool == t.name && !slices.Contains(versions, x.version) {
				versions = append(versions, x.version)
			}
		}
		if len(versions) > 0 && t.name != nameRough {
			tools = append(tools, t.name+" "+strings.Join(versions, " and "))
		}
	}
	return "Hardware: " + r.hardware + ".\nVersions: " + strings.Join(tools, "; ") + "."
}
