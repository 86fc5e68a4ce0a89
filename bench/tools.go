package main

import (
	"cmp"
	"slices"
	"strconv"
)

// tool is a program that samples, counts or both.
type tool struct {
	name, program string
	path, version string
	// built says that it is the command of this checkout, and not looked for on the PATH.
	built bool
	// sample returns the arguments that write the job's samples to a file, and count those that print its count.
	sample func(j job, out string) []string
	count  func(j job) []string
	// factor is what its estimates promise to be within, or 0 if it makes none.
	factor float64
	ink    uint32 // its colour in plots, as 0xRRGGBB
}

const (
	nameEvenly   = "evenly"
	nameRough    = "evenly, rough"
	nameRelease  = "Last release"
	nameCMSGen   = "CMSGen"
	nameUniGen   = "UniGen"
	nameSPUR     = "SPUR"
	nameGanak    = "Ganak"
	nameApproxMC = "ApproxMC"

	lastRelease = "b172087"
)

// allTools has evenly first.
func allTools() []*tool {
	return []*tool{
		{name: nameEvenly, program: "evenly", built: true, sample: evenlySample, count: evenlyCount, factor: 1.1, ink: 0x1f5fa8},
		{name: nameRough, program: "evenly-rough", built: true, factor: 1.8, ink: 0x17becf, count: func(j job) []string {
			return append(evenlyCount(j), "--epsilon", "0.8", "--delta", "0.2") // as ApproxMC has by default
		}},
		{name: nameRelease, program: "evenly-" + lastRelease, version: lastRelease, sample: evenlySample, count: evenlyCount, factor: 1.1, ink: 0x8fb8e0},
		{name: nameSPUR, program: "spur", ink: 0x2f855a, sample: func(j job, out string) []string {
			return []string{"-q", "-cnf", j.path, "-s", strconv.Itoa(j.samples), "-seed", "1", "-out", out}
		}},
		{name: nameUniGen, program: "unigen", ink: 0x805ad5, sample: func(j job, out string) []string {
			return []string{"--verb", "0", "--samples", strconv.Itoa(j.samples), "--seed", "1", "--sampleout", out, j.path}
		}},
		{name: nameCMSGen, program: "cmsgen", ink: 0xdd6b20, sample: func(j job, out string) []string {
			return []string{"--verb", "0", "--samples", strconv.Itoa(j.samples), "--seed", "1", "--samplefile", out, j.path}
		}},
		{name: nameGanak, program: "ganak", ink: 0xc53030, count: func(j job) []string {
			// By default its search for a tree decomposition alone can take longer than the limit.
			args := []string{"--verb", "0", "--fast", "--tditers", "20"}
			if j.weighted {
				args = append(args, "--mode", "7")
			}
			return append(args, j.path)
		}},
		{name: nameApproxMC, program: "approxmc", factor: 1.8, ink: 0xb7950b, count: func(j job) []string {
			return []string{"--verb", "0", "--seed", "1", j.path}
		}},
	}
}

func toolNamed(name string) *tool {
	all := allTools()
	return all[slices.IndexFunc(all, func(t *tool) bool { return t.name == name })]
}

func evenlySample(j job, out string) []string {
	return slices.Concat([]string{"sample", "-n", strconv.Itoa(j.samples), "-o", out}, evenlyShared(j))
}

func evenlyCount(j job) []string {
	return slices.Concat([]string{"count", "--format", "competition"}, evenlyShared(j))
}

func evenlyShared(j job) []string {
	return append([]string{j.path, "--quiet", "--seed", "1", "--threads", strconv.Itoa(cmp.Or(j.threads, 1))}, j.flags...)
}
