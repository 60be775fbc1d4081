package search

import (
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/presolve"
)

// NLP-based strong branching (Kilinc, Linderoth, Luedtke and Miller): the first
// time that an integer is fractional, both its children's NLPs are solved.

// branchesByNLP reports whether any setting needs the children.
func (s *Settings) branchesByNLP() bool {
	return s.Branching == NLPPseudocost || !s.Auto && slices.ContainsFunc(s.Families, cut.Family.NeedsChildren)
}

// view returns what separators see of the present node, whose LP was last solved to x.
func (w *worker) view(n *node, x []float64) *cut.View {
	v := &cut.View{
		Context: w.ctx, Relaxation: w.relaxation, Point: slices.Clone(x),
		Cutoff: w.incumbent.best.Load().keep, Threads: 1, Local: w.settings.Local, AtRoot: n.depth == 0, Node: w.domain,
	}
	if v.AtRoot {
		v.Threads, v.Global = w.settings.Threads, w.domain
	} else {
		v.Global = w.globalBox()
	}
	return v
}

func (w *worker) globalBox() *presolve.Domain {
	if w.global == nil || w.globalAt != w.globalMark {
		w.global, w.globalAt = w.domain.CloneAt(w.globalMark), w.globalMark
	}
	return w.global
}

// claimSplits returns the splits of the fractional integers that no worker has tried.
func (w *worker) claimSplits(x []float64) (splits []cut.Split) {
	if w.nested || !w.settings.branchesByNLP() {
		return nil
	}
	for _, c := range w.discrete(x) {
		if c.Cause == cut.Integrality && w.branched[c.Col].CompareAndSwap(false, true) {
			splits = append(splits, cut.Split{Col: c.Col, Floor: math.Floor(x[c.Col])})
		}
	}
	return splits
}

// solveChildren fills in view.Branchings, and fixes each variable that has a child
// not worth exploring. It reports whether the node is still open.
func (w *worker) solveChildren(view *cut.View, splits []cut.Split) bool {
	if len(splits) == 0 {
		return true
	}
	var terms []cut.Term
	for _, s := range splits {
		terms = append(terms, s.Disjunction().Terms...)
	}
	value := w.relaxation.Objective()
	children, _ := cut.SolveChildren(view, terms)
	for k, s := range splits {
		b, c := cut.Branching{Split: s, Children: [2]cut.Child(children[2*k:])}, candidate{Violated: cut.IntegerSplit(s.Col, view.Point[s.Col])}
		view.Branchings = append(view.Branchings, b)
		for way, child := range b.Children {
			w.auditBound("NLP-based strong branching", c.Sides[way], child.Bound)
			if w.settings.Branching == NLPPseudocost && !math.IsInf(child.Bound, 0) {
				w.history.noteGain(c.step(way), max(0, child.Bound-value)/c.Distances[way])
			}
			if w.prunes(child.Bound) && !w.infer(c.Sides[1-way]...) {
				return false
			}
		}
	}
	return w.audit("NLP-based strong branching", w.domain.Propagate())
}

// cutByStrongBranching adds the cuts of a node's new fractional integers, and
// reports whether the node is open and whether anything was tried.
func (w *worker) cutByStrongBranching(n *node, x []float64) (open, tried bool) {
	splits := w.claimSplits(x)
	if len(splits) == 0 {
		return true, false
	}
	view := w.view(n, x)
	if !w.solveChildren(view, splits) {
		return false, true
	}
	if w.nodeSchedule == nil {
		w.nodeSchedule = newNodeSchedule(w.settings)
	}
	w.addCuts(view, w.nodeSchedule.separate(view))
	return true, true
}
