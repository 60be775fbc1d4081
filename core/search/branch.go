package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/lp"
)

// Reliability branching (Achterberg, Koch and Martin).
const (
	reliableTrials        = 4 // of each way, after which pseudocosts are trusted
	reliableSpatialTrials = 2
	lookAhead             = 5 // candidates tried after the best so far
	trialPivots           = 100
)

// candidate is a disjunction to branch on.
type candidate struct {
	cut.Violated
	gains    [2]float64 // expected in each child
	bounds   [2]float64 // proven for each child
	trials   float64
	unit     float64 // a typical gain
	tieBreak float64
}

func (c *candidate) step(way int) step {
	if c.Cause == cut.Nonconvexity {
		return step{2*c.Col + 1, int32(way)}
	}
	return step{2 * c.Col, int32(way)}
}

// discrete lists the integralities, complementarities and ordered sets that x violates.
func (w *worker) discrete(x []float64) []candidate {
	w.violated = cut.Choices(cut.FractionalSplits(w.violated[:0], w.form, x, w.domain.Lower, w.domain.Upper), w.form, x)
	return w.asCandidates()
}

// branchings lists what to choose from: the violated disjunctions of the highest
// priority, and among those the discrete ones if there are any, unless all are
// to be ranked by infeasibility.
func (w *worker) branchings(x []float64) []candidate {
	f := w.form
	if len(w.discrete(x)) == 0 || w.prioritised || w.settings.Branching == Infeasibility {
		w.violated = cut.SpatialSplits(w.violated, f, x, w.domain.Lower, w.domain.Upper, linkTol)
	}
	if len(w.violated) > 0 && (w.prioritised || w.settings.Branching == Infeasibility) {
		cut.ByInfeasibility(f, w.violated)
		top := f.Priority(w.violated[0].Col)
		w.violated = slices.DeleteFunc(w.violated, func(v cut.Violated) bool { return f.Priority(v.Col) < top })
	}
	return w.asCandidates()
}

func (w *worker) asCandidates() []candidate {
	w.candidates = w.candidates[:0]
	for _, v := range w.violated {
		w.candidates = append(w.candidates, candidate{Violated: v})
	}
	return w.candidates
}

// score is the product of the two gains, with the tie-break below it.
func (c *candidate) score() float64 {
	const least = 1e-3
	return saturate((c.gains[down]/c.unit+least)*(c.gains[up]/c.unit+least)) + c.tieBreak
}

func (w *worker) preferredWay(c candidate) int {
	if c.gains[up] <= c.gains[down] || w.incumbent.best.Load().x == nil && c.Cause == cut.Integrality && c.Distances[up] < 0.7 {
		return up
	}
	return down
}

type verdict int

const (
	branchOn verdict = iota
	tightenedNode
	infeasibleNode
)

// chooseBranch picks among the candidates, trying those that it knows too little of.
func (w *worker) chooseBranch(candidates []candidate, value float64) (candidate, verdict) {
	w.history.estimate(candidates)
	if w.settings.Branching == Infeasibility {
		return candidates[0], branchOn
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.score(), a.score()), int(a.Col-b.Col)) })
	reliable := float64(reliableTrials)
	if candidates[0].Cause == cut.Nonconvexity {
		reliable = reliableSpatialTrials
	}
	if w.settings.Branching == NLPPseudocost {
		reliable = 0
	} else if start := w.work(); w.effort.branching > (start-w.effort.branching)/2+3e7 {
		reliable = 1
	}
	start := w.work()
	defer func() { w.effort.branching += w.work() - start }()
	best, sinceBest := 0, 0
	var saved *cut.WarmStart
	for k := range candidates {
		c := &candidates[k]
		if c.trials < reliable && len(candidates) > 1 && w.ctx.Err() == nil {
			if saved == nil {
				w.relaxation.Engine.Checkpoint()
				saved = w.relaxation.Save()
			}
			switch dead := [2]bool{w.tryChild(c, down, value, saved), w.tryChild(c, up, value, saved)}; {
			case dead[down] && dead[up]:
				return *c, infeasibleNode
			case dead[down] || dead[up]:
				living := down
				if dead[down] {
					living = up
				}
				if !w.audit("strong branching", w.infer(c.Sides[living]...) && w.domain.Propagate()) {
					return *c, infeasibleNode
				}
				return *c, tightenedNode
			}
		}
		if sinceBest++; c.score() > candidates[best].score() {
			best, sinceBest = k, 0
		}
		if sinceBest > lookAhead {
			break
		}
	}
	return candidates[best], branchOn
}

// tryChild solves one child's LP for a few pivots, and reports whether it can be pruned.
func (w *worker) tryChild(c *candidate, way int, value float64, saved *cut.WarmStart) bool {
	r, d, side, step, mark := w.relaxation, w.domain, c.Sides[way], c.step(way), w.domain.Mark()
	defer d.Undo(mark)
	if !d.RestrictAll(side) || !d.Propagate() {
		w.auditBound("propagation", side, math.Inf(1))
		w.history.noteDeadEnd(step)
		return true
	}
	w.history.noteInferences(step, d.Mark()-mark)
	limits, held := w.limits(), len(r.Cuts)
	limits.Pivots = trialPivots
	status, bound := w.solve(limits)
	// A spatial branching gains only through the child's own estimators.
	for round := 0; round < 2 && status == lp.Optimal && c.Cause == cut.Nonconvexity; round++ {
		cuts := w.linearisations(r.Engine.Primal(), 1e-6, 0.1)
		if len(cuts) == 0 {
			break
		}
		r.Readmit(cuts...)
		status, bound = w.solve(limits)
	}
	w.auditBound("strong branching", side, bound)
	reached := min(r.Objective(), limits.Cutoff)
	if len(r.Cuts) > held {
		r.DropSince(held)
		r.Return(saved)
		r.Engine.Checkpoint()
	} else {
		r.Engine.Rollback()
	}
	if status == lp.Optimal || status == lp.PivotLimit || status == lp.CutOff {
		c.gains[way], c.bounds[way] = max(0, reached-value), bound
		w.history.noteGain(step, c.gains[way]/c.Distances[way])
	}
	if !w.prunes(bound) {
		return false
	}
	w.history.noteDeadEnd(step)
	return true
}
