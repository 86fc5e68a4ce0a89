// Package evenly draws exactly uniform, or exactly weighted, solutions of constraint problems.
// It also finds how likely each value is, counts the solutions, and tests other samplers' output for bias.
//
// Build a [Problem], or get one from [ReadFile]. Prepare it once, then ask it anything, from any goroutine:
//
//	var p evenly.Problem
//	a, b, c := p.Int("a", 1, 3), p.Int("b", 1, 3), p.Int("c", 1, 3)
//	p.AllDifferent(a, b, c)
//	p.Clause(a.Is(1), b.Is(1))
//	prepared, err := p.Prepare(ctx, evenly.Options{})
//	if err != nil {
//		return err // any wrong use above is reported here
//	}
//	for sample, err := range prepared.Samples(ctx, evenly.SampleOptions{Seed: 7, Count: 10}) {
//		if err != nil {
//			return err
//		}
//		fmt.Println(sample.Value(a), sample.Value(b), sample.Value(c))
//	}
//
// # What is within reach
//
// A problem is simplified and split into independent parts, and each part goes to an [Engine].
// A part is sparse if each constraint rarely fails by chance and shares variables with few others. The Lovász local lemma
// then certifies it, and it is sampled in about linear time, at millions of variables. That builds on He, Wang and Yin,
// "Sampling Lovász local lemma for general constraint satisfaction solutions in near-linear time".
// Any other part is compiled, which is quick if it is small or structured; drawn by coupling from the past, which suits
// colourings and packings; or drawn by rejection, which is quick if a shuffle or a looser problem often gives a solution.
// Failing those, a call may never end:
// give the context a deadline, and a [*ReachError] will say what might help. [Prepared.Analyze] shows the plan beforehand.
//
// No call returns a biased sample in place of an error. The one approximation, for a black box, is bounded by
// [Options.TotalVariation].
//
// The package never prints or exits, has no global state, and returns an error for bad input or wrong use.
package evenly
