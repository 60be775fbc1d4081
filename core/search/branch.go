package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/presolve"
)

// Reliability branching (Achterberg, Koch and Martin).

// candidate is an integer column at a fractional value.
type candidate struct {
	col      int32
	value    float64
	gains    [2]float64 // expected in each child
	bounds   [2]float64 // proven for each child
	trials   float64
	unit     float64 // a typical gain
	tieBreak float64
}

func (c *candidate) side(way int) presolve.Bounds {
	if way == down {
		return presolve.Bounds{Col: c.col, Lower: math.Inf(-1), Upper: math.Floor(c.value)}
	}
	return presolve.Bounds{Col: c.col, Lower: math.Floor(c.value) + 1, Upper: math.Inf(1)}
}

func (c *candidate) distance(way int) float64 {
	return math.Abs(math.Floor(c.value) + float64(way) - c.value)
}

func (c *candidate) score() float64 {
	least := tune("LEAST", 1e-3)
	return saturate((c.gains[down]/c.unit+least)*(c.gains[up]/c.unit+least)) + c.tieBreak
}

func (w *worker) preferredWay(c candidate) int {
	if c.gains[up] <= c.gains[down] || w.incumbent.best.Load().x == nil && c.distance(up) < 0.7 {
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

// chooseBranch picks among w.candidates, trying those that it knows too little of.
func (w *worker) chooseBranch(value float64) (candidate, verdict) {
	candidates := w.candidates
	w.history.estimate(candidates)
	if w.settings.Branching == Infeasibility {
		return slices.MaxFunc(candidates, func(a, b candidate) int { return cmp.Compare(cut.Fractionality(a.value), cut.Fractionality(b.value)) }), branchOn
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.score(), a.score()), int(a.col-b.col)) })
	reliable := tune("REL", 4)
	if w.settings.Branching == NLPPseudocost {
		reliable = 0
	} else if start := w.work(); w.effort.branching > (start-w.effort.branching)/2+3e7 {
		reliable = 1
	}
	start := w.work()
	defer func() { w.effort.branching += w.work() - start }()
	best, sinceBest, saved := 0, 0, false
	for k := range candidates {
		c := &candidates[k]
		if c.trials < reliable && len(candidates) > 1 && w.ctx.Err() == nil {
			if !saved {
				w.relaxation.Engine.Checkpoint()
				saved = true
			}
			switch dead := [2]bool{w.tryChild(c, down, value), w.tryChild(c, up, value)}; {
			case dead[down] && dead[up]:
				return *c, infeasibleNode
			case dead[down] || dead[up]:
				living := down
				if dead[down] {
					living = up
				}
				if !w.audit("strong branching", w.infer(c.side(living)) && w.domain.Propagate()) {
					return *c, infeasibleNode
				}
				return *c, tightenedNode
			}
		}
		if sinceBest++; c.score() > candidates[best].score() {
			best, sinceBest = k, 0
		}
		if sinceBest > int(tune("LOOK", 8)) {
			break
		}
	}
	return candidates[best], branchOn
}

// tryChild solves one child's LP for a few pivots, and reports whether it can be pruned.
func (w *worker) tryChild(c *candidate, way int, value float64) bool {
	d, side, mark := w.domain, c.side(way), w.domain.Mark()
	defer d.Undo(mark)
	if !d.Restrict(side) || !d.Propagate() {
		w.auditBound("propagation", side, math.Inf(1))
		w.history.noteDeadEnd(side)
		return true
	}
	w.history.noteInferences(side, d.Mark()-mark)
	limits := w.limits()
	limits.Pivots = int(tune("SBPIV", 100))
	status, bound := w.solve(limits)
	w.auditBound("strong branching", side, bound)
	reached := min(w.relaxation.Objective(), limits.Cutoff)
	w.relaxation.Engine.Rollback()
	if status == lp.Optimal || status == lp.PivotLimit || status == lp.CutOff {
		c.gains[way], c.bounds[way] = max(0, reached-value), bound
		w.history.noteGain(side, c.gains[way]/c.distance(way))
	}
	if !w.prunes(bound) {
		return false
	}
	w.history.noteDeadEnd(side)
	return true
}
