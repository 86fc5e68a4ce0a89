package evenly

import "context"

// MarginalOptions are for [Prepared.Marginals].
type MarginalOptions struct {
	Seed uint64
	// Each estimate on its own is within a factor 1+Epsilon of the truth, and its interval holds the truth,
	// with probability at least 1-Delta. 0 means 0.02 and 0.05.
	// With an Epsilon of 0, a part that has no certificate is given about half a minute to compile before it is estimated.
	Epsilon, Delta float64
	// Only, unless it is empty, has the variables to ask about.
	Only []Var
}

// Marginals is the laws of some variables.
type Marginals struct {
	Variables []Marginal
	// Engines is those that had a hand in it.
	Engines []Engine
	// Exact says that no value is estimated.
	Exact bool
	// Certain says that no interval can miss: each value is exact, or is bracketed with no use of chance.
	Certain bool
	// Unsettled is the number of rare values: see [ValueProbability].
	Unsettled int
}

// Marginal is the law of one variable in a sample.
type Marginal struct {
	Var  Var
	Name string
	// Exact says that the probabilities were computed, to the precision of a float64, and not estimated.
	Exact  bool
	Values []ValueProbability
}

// ValueProbability is how likely a variable is to have one value. A wide variable has up to 16 ranges instead,
// each with its least for the Value and a Label such as "0..1023".
type ValueProbability struct {
	Value                  int
	Label                  string
	Probability, Low, High float64
	// Unsettled says that the value is rare, as the command calls it: too rare to estimate within 1+Epsilon on the budget of work.
	// The interval holds all the same.
	Unsettled bool
}

// Marginals finds the probability of every value of the shown variables.
// With Auto it computes them where that is cheap, and estimates the rest. With Exact it never estimates.
func (p *Prepared) Marginals(ctx context.Context, options MarginalOptions) (*Marginals, error) {
	accuracy, err := newAccuracy(options.Seed, options.Epsilon, 0.02, options.Delta)
	if err != nil {
		return nil, err
	}
	columns, err := p.columns(options.Only)
	if err != nil {
		return nil, err
	}
	laws, engines, err := p.plan.Marginals(ctx, columns, accuracy)
	if err != nil {
		return nil, public(err)
	}
	all := &Marginals{Variables: make([]Marginal, len(columns)), Engines: newEngines(engines), Exact: true, Certain: true}
	for i, v := range columns {
		law, domain := laws[i], p.problem.Domain(v)
		values := make([]ValueProbability, domain.Size())
		for value, number := range domain.Numbers {
			found := ValueProbability{Value: number, Label: domain.Label(int32(value))}
			if w := p.problem.Wide(v); w != nil {
				found.Value, found.Label = wrapped(w.Bin(number).Low), w.Bin(number).String()
			}
			if law.Exact != nil {
				found.Probability, found.Low, found.High = law.Exact[value], law.Exact[value], law.Exact[value]
			} else {
				estimate := law.Estimated[value]
				found.Probability, found.Low, found.High, found.Unsettled = estimate.Probability, estimate.Low, estimate.High, estimate.Unsettled
			}
			if values[value] = found; found.Unsettled {
				all.Unsettled++
			}
		}
		all.Variables[i] = Marginal{Var: Var{p.origin, v}, Name: p.problem.Name(v), Exact: law.Exact != nil, Values: values}
		all.Exact, all.Certain = all.Exact && law.Exact != nil, all.Certain && (law.Exact != nil || law.Certain)
	}
	return all, nil
}
