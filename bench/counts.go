package main

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

type countKind string

const exact, estimate countKind = "exact", "estimate"

// count is a counter's answer. The zero value is no answer.
type count struct {
	kind  countKind
	log10 float64
	// checksum stands for the digits of an exact integer, which may be thousands.
	checksum string
}

// parseCount reads the model counting competition's format, and ApproxMC's line "s mc NUMBER".
func parseCount(output string) (count, bool) {
	if digits := firstMatch(`(?m)^c s exact \w+ int (\d+)\s*$`, output); digits != "" {
		return count{exact, log10Of(digits), fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(digits)))}, true
	}
	if digits := firstMatch(`(?m)^s mc (\d+)\s*$`, output); digits != "" {
		return count{kind: estimate, log10: log10Of(digits)}, true
	}
	log10, err := strconv.ParseFloat(firstMatch(`(?m)^c s log10-estimate (\S+)`, output), 64)
	if err != nil {
		return count{}, false
	} else if strings.Contains(output, "c s exact") {
		return count{kind: exact, log10: log10}, true
	}
	return count{kind: estimate, log10: log10}, true
}

func log10Of(digits string) float64 {
	whole, _ := new(big.Int).SetString(digits, 10)
	number := new(big.Float).SetInt(whole)
	exponent := number.MantExp(number)
	fraction, _ := number.Float64()
	return math.Log10(fraction) + float64(exponent)*math.Log10(2)
}

func (c count) within(factor float64, other count) bool {
	return c.log10 == other.log10 || math.Abs(c.log10-other.log10) <= math.Log10(factor)
}

// equals compares exact counts: integers digit for digit, and sums of weights to the digits that the tools print.
func (c count) equals(other count) bool {
	if c.checksum != "" && other.checksum != "" {
		return c.checksum == other.checksum
	}
	return c.within(1+1e-6+3e-8*math.Abs(c.log10), other)
}

// agreement is how the tools' counts compare.
type agreement struct {
	// confirmed is the number of evenly's exact counts that Ganak has too.
	confirmed int
	// checked is the number of each tool's estimates of a count that is known exactly, and kept those within its promise.
	checked, kept map[string]int
	// conflicts has the exact counts that differ, and evenly's estimates that miss by the square of the promised factor.
	conflicts []string
}

func (r *results) compareCounts() agreement {
	a := agreement{checked: map[string]int{}, kept: map[string]int{}}
	answers := map[string][]record{}
	var problems []string
	for _, x := range r.records {
		if name := x.section + ": " + x.problem; x.count.kind != "" {
			if answers[name] = append(answers[name], x); len(answers[name]) == 1 {
				problems = append(problems, name)
			}
		}
	}
	for _, name := range problems {
		a.add(name, answers[name])
	}
	return a
}

// add holds the answers for one problem to an exact one: Ganak's, if it has one.
func (a *agreement) add(problem string, answers []record) {
	at := slices.IndexFunc(answers, func(x record) bool { return x.count.kind == exact && x.tool == nameGanak })
	if at < 0 {
		if at = slices.IndexFunc(answers, func(x record) bool { return x.count.kind == exact }); at < 0 {
			return
		}
	}
	truth := answers[at]
	for _, x := range answers {
		agrees := x.count.equals(truth.count)
		if factor := toolNamed(x.tool).factor; x.count.kind == estimate {
			if a.checked[x.tool]++; x.count.within(factor, truth.count) {
				a.kept[x.tool]++
			}
			agrees = x.tool != nameEvenly || x.count.within(factor*factor, truth.count)
		} else if agrees && x.tool == nameEvenly && truth.tool == nameGanak {
			a.confirmed++
		}
		if !agrees {
			a.conflicts = append(a.conflicts, fmt.Sprintf("%s: %s counts 10^%.7f, and %s 10^%.7f", problem, x.tool, x.count.log10, truth.tool, truth.count.log10))
		}
	}
}

func (a agreement) String() string {
	text := fmt.Sprintf("evenly and Ganak have the same exact count for %d files", a.confirmed)
	if len(a.conflicts) == 0 {
		text += ", and differ on none"
	}
	text += ". Of the estimates of counts that some tool has exactly:\n"
	for _, t := range allTools() {
		if a.checked[t.name] > 0 && t.name != nameRelease {
			text += fmt.Sprintf("\n- %s: %d of %d within a factor of %g", t.name, a.kept[t.name], a.checked[t.name], t.factor)
		}
	}
	for _, conflict := range a.conflicts {
		text += "\n\n**" + conflict + ".**"
	}
	return text
}
