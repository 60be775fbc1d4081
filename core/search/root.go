package search

import (
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/presolve"
)

const (
	maxRootRounds = 100
	rootTangents  = 30 // rounds of them before the first other cut
)

// solveRoot tightens the root's relaxation by rounds of cuts. It reports whether
// the root is still to be explored.
func (w *worker) solveRoot(n *node) (open bool) {
	defer func() {
		if w.rootBound = n.bound; !open && w.queue.status().open == 0 {
			w.rootBound = max(n.bound, w.closed)
		}
	}()
	r := w.relaxation
	status := w.refineRoot(n, rootTangents)
	if status != lp.Infeasible && (status != lp.Optimal || len(r.Tangents(r.Engine.Primal(), 1e-3, 0)) > 0) {
		// Tangents at the relaxation's optimum give its bound at once.
		if point := w.form.SolveLocally(w.ctx, w.settings.Local, w.domain.Lower, w.domain.Upper, w.form.Start()); point != nil {
			w.incumbent.offer(point)
			r.Add(r.TangentsAt(point, cut.Tangent)...)
			status = w.refineRoot(n, 5)
		}
	}
	if status == lp.Unbounded {
		w.closed = min(w.closed, n.bound)
		w.queue.halt(UnboundedRoot)
		return false
	}
	schedule := newRootSchedule(w.form, w.settings)
	for round := 0; status == lp.Optimal && round < maxRootRounds && w.ctx.Err() == nil; round++ {
		if w.prunes(n.bound) {
			return false
		}
		x := slices.Clone(r.Engine.Primal())
		if len(w.fractional(x)) == 0 {
			break
		}
		if round == 0 || round == 8 {
			w.dive(x, byFraction)
		}
		if !w.audit("reduced-cost fixing at the root", w.tightenRoot()) {
			return false
		}
		if status = w.refineRoot(n, 0); status != lp.Optimal {
			break
		}
		before := r.Objective()
		view, mark := w.view(n, r.Engine.Primal()), w.domain.Mark()
		if !w.solveChildren(view, w.claimSplits(view.Point)) {
			return false
		}
		added, feasible := w.addRootCuts(view, schedule.separate(view))
		if added += w.domain.Mark() - mark; !feasible {
			return false
		}
		status = w.refineRoot(n, 3)
		if tune("LOG", 0) > 0 {
			fmt.Fprintln(os.Stderr, round, added, len(r.Cuts), r.Objective(), w.work()/1e6, schedule)
		}
		if status == lp.Optimal && !schedule.goOn(r, added, r.Objective()-before, w.incumbent.best.Load().value) {
			break
		}
		r.Purge(4, 0)
	}
	if status == lp.Optimal {
		r.Purge(0, 0)
		if status = w.refineRoot(n, 0); status == lp.Optimal {
			w.rootProof = r.Proof.Clone()
		}
	}
	return true
}

// refineRoot solves the root's LP with some rounds of tangents, and raises its bound.
func (w *worker) refineRoot(n *node, rounds int) lp.Status {
	d, r := w.domain, w.relaxation
	for j := range d.Lower {
		if w.form.Integer[j] || d.Lower[j] == d.Upper[j] {
			r.Engine.SetBounds(j, d.Lower[j], d.Upper[j])
		}
	}
	status, bound := r.Refine(lp.NoLimits(w.ctx), d.Lower, d.Upper, rounds, 1e-4)
	n.bound = max(n.bound, w.incumbent.roundUp(bound))
	w.auditBound("the LP", n.branch, bound)
	w.globalMark = d.Mark()
	w.queue.raise(w.id, n.bound)
	w.publish()
	r.Age()
	return status
}

// tightenRoot uses the incumbent on the global box, and reports whether better
// points may exist.
func (w *worker) tightenRoot() bool {
	keep := w.incumbent.best.Load().keep
	w.domain.SetCutoff(keep)
	if status, _ := w.solve(lp.NoLimits(w.ctx)); status == lp.Optimal && !w.fixByReducedCost(&w.relaxation.Proof, keep, w.domain.Restrict) {
		return false
	}
	return w.domain.Propagate()
}

// addRootCuts applies the cuts that are bounds, and adds the best of the others.
func (w *worker) addRootCuts(view *cut.View, found []*cut.Cut) (added int, feasible bool) {
	d := w.domain
	var others []*cut.Cut
	for _, c := range found {
		if len(c.Index) > 1 || c.Family.BoundsObjective() && len(c.Index) == 1 && !w.form.Integer[c.Index[0]] {
			others = append(others, c)
			continue
		}
		mark := d.Mark()
		if w.settings.Engines.Witness.CheckCut(c); !applyAsBound(d, c) {
			return 0, false
		}
		if d.Mark() > mark {
			w.relaxation.Added[c.Family]++
			w.relaxation.Engine.SetBounds(int(c.Index[0]), d.Lower[c.Index[0]], d.Upper[c.Index[0]])
		}
	}
	pooled, _ := w.pool.Violated(view.Point, 1e-3)
	pooled = cut.Best(pooled, view.Point, 100)
	w.relaxation.Readmit(pooled...)
	return w.addCuts(view, others) + len(pooled), w.audit("propagation", d.Propagate())
}

// addCuts filters cuts into the LP and the pool, and returns how many passed. Those
// of strong branching are made once, so none of them is passed over for a better one.
func (w *worker) addCuts(view *cut.View, found []*cut.Cut) int {
	var taken, competing []*cut.Cut
	for _, c := range found {
		if c.Family.IsLinearisation() {
			w.relaxation.Add(c)
			continue
		}
		if c = w.filter.Safe(c, view.Point, view.Global.Lower, view.Global.Upper); c != nil && c.Family.BoundsObjective() {
			taken = append(taken, c)
		} else if c != nil {
			competing = append(competing, c)
		}
	}
	before := len(w.relaxation.Cuts)
	taken = append(taken, w.filter.Select(competing, view.Point, int(tune("RMAX", 200)))...)
	w.pool.Add(taken...)
	w.relaxation.Add(taken...)
	return len(w.relaxation.Cuts) - before + len(view.Branchings)
}

// applyAsBound restricts d by a cut with at most one entry, and reports whether
// anything is left.
func applyAsBound(d *presolve.Domain, c *cut.Cut) bool {
	if len(c.Index) == 0 || c.Value[0] == 0 {
		return !(c.Upper < -1e-6)
	}
	b := presolve.Bounds{Col: c.Index[0], Lower: math.Inf(-1), Upper: c.Upper / c.Value[0]}
	if c.Value[0] < 0 {
		b.Lower, b.Upper = b.Upper, math.Inf(1)
	}
	return d.Restrict(b)
}
