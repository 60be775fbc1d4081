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
		if point := solveLocally(w.ctx, w.form, w.settings, w.domain.Lower, w.domain.Upper, w.form.Start()).X; point != nil {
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
	schedule := newSchedule(w.form, w.settings)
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
		if !w.tightenRoot() {
			return false
		}
		if status = w.refineRoot(n, 0); status != lp.Optimal {
			break
		}
		before := r.Objective()
		view := &cut.View{
			Context: w.ctx, Relaxation: r, Point: slices.Clone(r.Engine.Primal()), Global: w.domain,
			Cutoff: w.incumbent.best.Load().keep, Threads: w.settings.Threads,
		}
		added, feasible := w.addRootCuts(view, schedule.separate(view))
		if !feasible {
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
	d, x := w.domain, view.Point
	var safe []*cut.Cut
	for _, c := range found {
		if len(c.Index) > 1 {
			if c = w.filter.Safe(c, x, d.Lower, d.Upper); c != nil {
				safe = append(safe, c)
			}
			continue
		}
		mark := d.Mark()
		if !applyAsBound(d, c) {
			return added, false
		}
		if d.Mark() > mark {
			added++
			w.relaxation.Added[c.Family]++
			w.relaxation.Engine.SetBounds(int(c.Index[0]), d.Lower[c.Index[0]], d.Upper[c.Index[0]])
		}
	}
	chosen := w.filter.Select(safe, x, int(tune("RMAX", 200)))
	pooled, _ := w.pool.Violated(x, 1e-3)
	pooled = cut.Best(pooled, x, 100)
	w.pool.Add(chosen...)
	w.relaxation.Add(chosen...)
	w.relaxation.Readmit(pooled...)
	return added + len(chosen) + len(pooled), d.Propagate()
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
