// Trial assigns 100 clinics to two equal arms at random, so that the arms are alike in eight measured covariates.
// Each balanced assignment is equally likely, which a randomisation test relies on.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"github.com/evenly/evenly"
)

const (
	clinics = 100
	// tolerance is the most that the arms' means of a covariate may differ by, in standard deviations.
	tolerance = 0.2
)

// covariate is one measurement of each clinic.
type covariate []float64

// measure makes up data on mean age, blood pressure, share of smokers and so on, to two decimals. A study would read a file.
func measure() (all []covariate) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, law := range [][2]float64{{52, 6}, {134, 9}, {19, 5}, {27.5, 2}, {7.4, 0.6}, {5.2, 0.5}, {31, 8}, {12, 3}} {
		z := make(covariate, clinics)
		for i := range z {
			z[i] = math.Round(100*(law[0]+law[1]*rng.NormFloat64())) / 100
		}
		all = append(all, z)
	}
	return all
}

func (z covariate) moments() (mean, deviation float64) {
	for _, value := range z {
		mean += value / clinics
	}
	for _, value := range z {
		deviation += (value - mean) * (value - mean) / (clinics - 1)
	}
	return mean, math.Sqrt(deviation)
}

// balance bounds the treated arm's total. With equal arms, that bounds the difference between their means.
func (z covariate) balance(p *evenly.Problem, treated []evenly.Lit) {
	var terms []evenly.Expr
	for i, lit := range treated {
		terms = append(terms, evenly.Product(evenly.Number(z[i]), lit))
	}
	mean, deviation := z.moments()
	middle, slack := mean*clinics/2, tolerance*deviation*clinics/4
	p.Assert(evenly.Within(evenly.Sum(terms...), evenly.Number(middle-slack), evenly.Number(middle+slack)))
}

// gap is the difference between the arms' means, in standard deviations.
func (z covariate) gap(arms []int) float64 {
	difference := 0.0
	for i, arm := range arms {
		difference += float64(2*arm-1) * z[i] / (clinics / 2)
	}
	_, deviation := z.moments()
	return math.Abs(difference) / deviation
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, w io.Writer) error {
	var p evenly.Problem
	covariates, treated := measure(), make([]evenly.Lit, clinics)
	for i := range treated {
		treated[i] = p.Bool(fmt.Sprint("clinic", i+1)).True()
	}
	p.Between(clinics/2, clinics/2, treated...)
	for _, z := range covariates {
		z.balance(&p, treated)
	}
	prepared, err := p.Prepare(ctx, evenly.Options{})
	if err != nil {
		return err
	}
	for sample, err := range prepared.Samples(ctx, evenly.SampleOptions{Seed: 1, Count: 3}) {
		if err != nil {
			return err
		}
		arms, widest := "", 0.0
		for _, arm := range sample.Values() {
			arms += "CT"[arm : arm+1]
		}
		for _, z := range covariates {
			widest = max(widest, z.gap(sample.Values()))
		}
		fmt.Fprintf(w, "%s\nThe arms differ by at most %.3f standard deviations.\n", arms, widest)
	}
	count, err := prepared.Count(ctx, evenly.CountOptions{Seed: 1, Epsilon: 0.05})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "There are about 10^%.1f such assignments.\n", count.Log10)
	return err
}
