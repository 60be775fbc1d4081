package lp

import (
	"math"
	"slices"
)

const (
	// sumError bounds the round-off of a sum, relative to the size of its terms.
	sumError = 4e-15
	// A reduced cost that points to an infinite bound gives no finite proof. One
	// this small, relative to the terms that cancelled in it, is taken as zero.
	residualTolerance = 1e-9
	// A coefficient this small beside the others is taken as zero in the same way.
	noiseTolerance = 1e-11
)

// Proof is the inequality that row multipliers y imply for all feasible x:
//
//	weight * Cost.x  >=  Constant + Reduced.x,    Reduced = weight*Cost - A'y.
//
// It is built from the problem's own data, so it holds whatever y is, and
// whichever engine produced it. Its zero value is ready for use.
type Proof struct {
	Reduced  []float64
	Constant float64

	size         []float64 // per column, the sum of the sizes of the terms in Reduced
	constantSize float64
	noise        float64
}

// Clone returns a copy that later calls of Build on p leave alone.
func (p *Proof) Clone() *Proof {
	clone := *p
	clone.Reduced, clone.size = slices.Clone(p.Reduced), slices.Clone(p.size)
	return &clone
}

// Build derives the inequality. weight is 1 for a bound and 0 for a Farkas ray.
func (p *Proof) Build(problem *Problem, y []float64, weight float64) {
	n := problem.NumCols()
	p.Reduced, p.size = slices.Grow(p.Reduced[:0], n)[:n], slices.Grow(p.size[:0], n)[:n]
	reduced, size := p.Reduced, p.size
	for j, c := range problem.Cost {
		reduced[j] = weight * c
		size[j] = math.Abs(weight * c)
	}
	p.Constant, p.constantSize = 0, 0
	for i, multiplier := range y {
		if multiplier == 0 {
			continue
		}
		row := &problem.Rows[i]
		side := row.Lower
		if multiplier < 0 {
			side = row.Upper
		}
		if math.IsInf(side, 0) {
			continue
		}
		p.Constant += multiplier * side
		p.constantSize += math.Abs(multiplier * side)
		values := row.Value[:len(row.Index)]
		for k, j := range row.Index {
			term := multiplier * values[k]
			reduced[j] -= term
			size[j] += math.Abs(term)
		}
	}
	largest := 0.0
	for j, s := range size {
		if s > largest {
			largest = s
		}
		if math.Abs(reduced[j]) <= sumError*s {
			reduced[j] = 0
		}
	}
	p.noise = noiseTolerance * largest
}

// Minimum bounds Constant + Reduced.x from below on the box, round-off
// included. It is -Inf if there is no proof.
func (p *Proof) Minimum(lower, upper []float64) float64 {
	sum, size := p.Constant, p.constantSize
	lower, upper = lower[:len(p.Reduced)], upper[:len(p.Reduced)]
	for j, r := range p.Reduced {
		if r == 0 {
			continue
		}
		bound, other := lower[j], upper[j]
		if r < 0 {
			bound, other = other, bound
		}
		if math.IsInf(bound, 0) {
			if !p.isNoise(j) {
				return math.Inf(-1)
			}
			if bound = other; math.IsInf(bound, 0) || r*bound > 0 {
				continue
			}
		}
		sum += r * bound
		size += p.size[j] * math.Abs(bound)
	}
	if minimum := sum - sumError*size; !math.IsNaN(minimum) {
		return minimum
	}
	return math.Inf(-1)
}

func (p *Proof) isNoise(j int) bool {
	return math.Abs(p.Reduced[j]) <= residualTolerance*p.size[j]+p.noise
}

// Bound returns a proven lower bound on the engine's LP, restricted to the
// given box, after a solve that ended in status: +Inf if it is proven empty and
// -Inf if nothing is proven.
func (p *Proof) Bound(engine Engine, status Status, lower, upper []float64) float64 {
	switch status {
	case Optimal, CutOff, PivotLimit:
		p.Build(engine.Problem(), engine.Duals(), 1)
		return p.Minimum(lower, upper)
	case Infeasible:
		p.Build(engine.Problem(), engine.FarkasRay(), 0)
		if p.Minimum(lower, upper) > 0 {
			return math.Inf(1)
		}
		for j, lo := range lower {
			if lo > upper[j] {
				return math.Inf(1)
			}
		}
	}
	return math.Inf(-1)
}
