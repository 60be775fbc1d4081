package search

import (
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/lp"
)

const (
	// Tangent rounds at integer points of one node before the local solver is asked,
	// and before the node is split instead.
	roundsBeforeLocal = 15
	maxIntegralRounds = 400
)

// visit is the state of one node's cutting loop.
type visit struct {
	rounds, integralRounds int
	lastValue              float64
	learned                bool // the pseudocosts have seen this node
}

// explore solves a node that has been entered. If it branches, it queues one child
// and returns the other.
func (w *worker) explore(n *node, keepWarm bool) *node {
	if n.depth == 0 && !w.nested && !w.solveRoot(n) {
		return nil
	}
	v := visit{lastValue: math.Inf(-1)}
	for {
		status, bound := w.solve(w.limits())
		n.bound = max(n.bound, bound)
		w.auditBound("the LP", n.branch, bound)
		if w.prunes(n.bound) {
			w.learn(n, &v, status, min(n.bound, w.incumbent.best.Load().prune))
			return nil
		}
		if status == lp.Stopped || w.ctx.Err() != nil {
			w.queue.push(n)
			w.queue.halt(Cancelled)
			return nil
		}
		if status != lp.Optimal {
			return w.splitBlindly(n, nil, keepWarm)
		}
		r := w.relaxation
		r.Age()
		x, value := r.Engine.Primal(), r.Objective()
		if !w.audit("reduced-cost fixing", w.fixByReducedCost(&r.Proof, w.incumbent.best.Load().keep, w.infer)) ||
			!w.audit("propagation", w.domain.Propagate()) {
			w.learn(n, &v, status, value)
			return nil
		}
		if w.leftTheBox(x) {
			continue
		}
		if len(w.fractional(x)) == 0 {
			w.learn(n, &v, status, value)
			x = slices.Clone(x)
			if w.refineIntegral(n, x, &v) {
				continue
			}
			return w.splitBlindly(n, x, keepWarm)
		}
		if w.refineFractional(x, value, &v) {
			continue
		}
		w.learn(n, &v, status, value)
		if open, tried := w.cutByStrongBranching(n, x); !open {
			return nil
		} else if tried {
			continue
		}
		if w.runHeuristics(n, x) {
			continue
		}
		choice, verdict := w.chooseBranch(value)
		switch verdict {
		case infeasibleNode:
			return nil
		case tightenedNode:
			continue
		}
		r.Purge(int32(tune("AGE", 8)), 10+len(r.Cuts)/5)
		return w.branch(n, choice, value, keepWarm)
	}
}

func (w *worker) branch(n *node, c candidate, value float64, keepWarm bool) *node {
	first, second := w.children(n, c, value, keepWarm)
	w.queue.push(second)
	w.queue.raise(w.id, min(first.bound, w.closed))
	return first
}

// learn records what the branching that made n has gained.
func (w *worker) learn(n *node, v *visit, status lp.Status, value float64) {
	if v.learned || n.branch.Col < 0 {
		return
	}
	v.learned = true
	if status != lp.Optimal {
		w.history.noteDeadEnd(n.branch)
	}
	if status != lp.Infeasible && n.moved > 0 && !math.IsInf(value-n.parentValue, 0) {
		w.history.noteGain(n.branch, max(0, value-n.parentValue)/float64(n.moved))
	}
}

// leftTheBox reports whether propagation has moved an integer's bounds past x.
func (w *worker) leftTheBox(x []float64) bool {
	d, p := w.domain, w.relaxation.Engine.Problem()
	for _, j := range w.form.Integers {
		if x[j] < d.Lower[j]-integralityTol && p.Lower[j] != d.Lower[j] || x[j] > d.Upper[j]+integralityTol && p.Upper[j] != d.Upper[j] {
			return true
		}
	}
	return false
}

// refineFractional adds cuts at a fractional point while they move the bound by a
// fair share of what is missing, and reports whether it added any.
func (w *worker) refineFractional(x []float64, value float64, v *visit) bool {
	missing := min(w.incumbent.best.Load().prune-value, 0.1*(1+math.Abs(value)))
	gain := value - v.lastValue
	if v.rounds >= int(tune("ROUNDS", 5)) || gain < tune("GAIN", 0.1)*missing {
		return false
	}
	v.rounds, v.lastValue = v.rounds+1, value
	r := w.relaxation
	tangents := r.Tangents(x, tune("FTOL", 0.02)*min(1, missing), tune("SHARE", 0.15))
	var pooled []*cut.Cut
	if v.rounds == 1 {
		pooled, _ = w.pool.Violated(x, tune("PEFF", 0.01))
		pooled = cut.Best(pooled, x, int(tune("PMAX", 20)))
	}
	before := len(r.Cuts)
	r.Add(tangents...)
	r.Readmit(pooled...)
	return len(r.Cuts) > before
}

// refineIntegral offers an integer point, and cuts it off if it is not good
// enough. It reports whether solving the LP again can make progress.
func (w *worker) refineIntegral(n *node, x []float64, v *visit) bool {
	r := w.relaxation
	if w.incumbent.offer(x); n.bound >= w.incumbent.best.Load().prune {
		return true
	}
	v.integralRounds++
	cuts := r.Tangents(x, cut.FinestViolation, 0.01)
	stuck := len(cuts) == 0 || v.integralRounds > maxIntegralRounds
	if (stuck || v.integralRounds >= w.roundsBeforeLocal()) && w.incumbent.isNew(x) {
		if point := w.incumbent.fixAndSolve(w.ctx, x); point != nil {
			cuts, stuck = append(cuts, r.TangentsAt(point, cut.Tangent)...), false
		}
	}
	r.Purge(20, 20+len(r.Cuts)/4)
	r.Add(cuts...)
	return !stuck
}

// roundsBeforeLocal lets tangents go first where they converge fast: a round costs
// microseconds and a local solve milliseconds.
func (w *worker) roundsBeforeLocal() int {
	if w.form.IsSeparable() {
		return roundsBeforeLocal
	}
	return 1
}

// splitBlindly branches where the LP gives no guidance: it failed, or its point x
// is integral within the tolerance but not feasible. With no integer left to
// branch on, the node is given up at its bound.
func (w *worker) splitBlindly(n *node, x []float64, keepWarm bool) *node {
	d := w.domain
	best, bestScore := candidate{col: -1}, -1.0
	for _, j := range w.form.Integers {
		if d.Lower[j] == d.Upper[j] {
			continue
		}
		value, score := min(max(0, d.Lower[j]), d.Upper[j]), 0.0
		if x != nil {
			value, score = x[j], cut.Fractionality(x[j])
		}
		if score > bestScore {
			best, bestScore = candidate{col: j, value: min(max(value, d.Lower[j]+1e-3), d.Upper[j]-1e-3)}, score
		}
	}
	if best.col < 0 || x == nil && math.IsInf(d.Upper[best.col]-d.Lower[best.col], 0) {
		w.closed = min(w.closed, n.bound)
		return nil
	}
	best.bounds = [2]float64{n.bound, n.bound}
	return w.branch(n, best, math.Inf(-1), keepWarm)
}
