package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	dataName     = "performance.csv"
	dataHeader   = "section,problem,tool,version,outcome,cpu_ms,wall_ms,peak_mb,audit,count,log10,digits_crc"
	hardwareMark = "# "
)

// record is one tool's result on one problem: a line of the data file.
type record struct {
	section, problem, tool, version string
	usage
	audit string // the verdict on its samples, if they were audited
	count count
}

// results is the data file.
type results struct {
	path, hardware string
	records        []record
}

// loadResults reads the data file of a directory, which need not have one yet.
func loadResults(dir string) (*results, error) {
	r := &results{path: filepath.Join(dir, dataName)}
	text, err := os.ReadFile(r.path)
	if errors.Is(err, fs.ErrNotExist) {
		return r, nil
	} else if err != nil {
		return nil, err
	}
	r.hardware = firstMatch(`^`+hardwareMark+`([^\r\n]*)`, string(text))
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comment = '#'
	lines, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.path, err)
	} else if len(lines) == 0 || strings.Join(lines[0], ",") != dataHeader {
		return nil, fmt.Errorf("%s: expected the header %s", r.path, dataHeader)
	}
	for i, fields := range lines[1:] {
		next, err := parseRecord(fields)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", r.path, i+3, err)
		}
		r.records = append(r.records, next)
	}
	return r, nil
}

func parseRecord(fields []string) (record, error) {
	var failure error
	number := func(column int) float64 {
		value, err := strconv.ParseFloat(cmp.Or(fields[column], "0"), 64)
		failure = errors.Join(failure, err)
		return value
	}
	duration := func(column int) time.Duration { return time.Duration(math.Round(number(column) * 1e6)) }
	r := record{
		section: fields[0], problem: fields[1], tool: fields[2], version: fields[3],
		usage: usage{outcome(fields[4]), duration(5), duration(6), int64(number(7) * 1e6)},
		audit: fields[8], count: count{countKind(fields[9]), number(10), fields[11]},
	}
	if !slices.ContainsFunc(allTools(), func(t *tool) bool { return t.name == r.tool }) {
		return r, fmt.Errorf("the benchmark knows no tool %q", r.tool)
	}
	return r, failure
}

func (r record) fields() []string {
	number := func(value float64, decimals int) string {
		if value == 0 {
			return ""
		}
		return strconv.FormatFloat(value, 'f', decimals, 64)
	}
	return []string{
		r.section, r.problem, r.tool, r.version, string(r.outcome),
		number(r.cpu.Seconds()*1e3, 1), number(r.wall.Seconds()*1e3, 1), number(float64(r.peak)/1e6, 0),
		r.audit, string(r.count.kind), number(r.count.log10, 7), r.count.checksum,
	}
}

func (r *results) index(section, problem, tool string) int {
	return slices.IndexFunc(r.records, func(x record) bool { return x.tool == tool && x.problem == problem && x.section == section })
}

// find returns a record whose outcome is notRun if there is none.
func (r *results) find(section, problem, tool string) record {
	if at := r.index(section, problem, tool); at >= 0 {
		return r.records[at]
	}
	return record{}
}

// problems lists those of a section, by name.
func (r *results) problems(section string) (names []string) {
	for _, x := range r.records {
		if x.section == section {
			names = append(names, x.problem)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// put adds or replaces a record and saves the file, so that a run that is stopped loses nothing.
func (r *results) put(next record) error {
	// It is rounded as in the file, so that the page is the same when it is made from there.
	next, err := parseRecord(next.fields())
	if err != nil {
		return err
	}
	if at := r.index(next.section, next.problem, next.tool); at >= 0 {
		r.records[at] = next
	} else {
		r.records = append(r.records, next)
	}
	slices.SortFunc(r.records, func(a, b record) int {
		return cmp.Or(cmp.Compare(a.section, b.section), cmp.Compare(a.problem, b.problem), cmp.Compare(a.tool, b.tool))
	})
	var lines [][]string
	for _, x := range r.records {
		lines = append(lines, x.fields())
	}
	text := bytes.NewBufferString(hardwareMark + r.hardware + "\n" + dataHeader + "\n")
	if err := csv.NewWriter(text).WriteAll(lines); err != nil {
		return err
	}
	if err := os.WriteFile(r.path+".new", text.Bytes(), 0o666); err != nil {
		return err
	}
	return os.Rename(r.path+".new", r.path)
}

// faults is what evenly got wrong, or may have.
func (r *results) faults() error {
	var found []error
	for _, x := range r.records {
		if x.tool == nameEvenly && !slices.Contains([]string{"", "passed", "inconclusive"}, x.audit) {
			found = append(found, fmt.Errorf("%s: evenly's samples of %s are %s", x.section, x.problem, x.audit))
		}
	}
	for _, conflict := range r.compareCounts().conflicts {
		found = append(found, errors.New(conflict))
	}
	return errors.Join(found...)
}
