package audit

import "slices"

// FalseAlarmRate bounds the probability that independent, exact samples are called biased.
const FalseAlarmRate = 1e-3

// Threshold is the share of FalseAlarmRate that each of the four tests has.
const Threshold = FalseAlarmRate / 4

// Report is what an audit found. The tests leave out the invalid samples.
type Report struct {
	Samples, Invalid int64
	// Faults describes the first few invalid samples.
	Faults []Fault
	// Tests is flip balance, frequencies, repeats and swap balance, in that order.
	Tests []Test
	// Notes says what could not be checked, and what was assumed.
	Notes []string

	// Scores is what flip balance measured.
	Scores []Score
	// Frequencies has every value whose exact marginal was known.
	Frequencies []Frequency
	// Repeats is the number of samples equal to an earlier one. Past four million samples it is that of a random subset.
	Repeats int64
}

// Biased says that some test raised the alarm.
func (r *Report) Biased() bool { return slices.ContainsFunc(r.Tests, Test.Failed) }

// HadPower says that some test could have raised the alarm.
func (r *Report) HadPower() bool {
	return slices.ContainsFunc(r.Tests, func(t Test) bool { return t.Power })
}

// Fault is an invalid sample.
type Fault struct {
	Sample int64 // counted from 1
	Line   int   // 0 in a file without lines
	// Reason names what is broken. It holds the problem's names as they are, not escaped.
	Reason string
}

// Test is the outcome of one test for bias.
type Test struct {
	Name string
	// P bounds the probability that exact samples give evidence as strong, allowing for all the test's comparisons.
	P float64
	// Power says that the test could have raised the alarm, given the problem and the number of samples.
	Power bool
	// Detail is the strongest evidence, or why there was no power. It holds the problem's names as they are.
	Detail string
}

// Failed says that the test found bias.
func (t Test) Failed() bool { return t.P <= Threshold }

// Score is the mean of a number that is measured on each sample.
type Score struct {
	Name string
	// Expected is the mean after random flips, which change nothing in the law of exact samples.
	Observed, Expected float64
	// Z is their difference in standard errors.
	Z float64
}

// Frequency is the share of the samples that have a value, and its exact marginal.
type Frequency struct {
	Variable, Value    int32
	Observed, Expected float64
}
