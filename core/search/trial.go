package search

import (
	"math"

	"github.com/hullcut/hullcut/core/lp"
)

// With cuts=auto, the families that solve LPs are on trial. The search starts without
// them, which is enough for an easy model. If it is not done soon, they get the root, now
// with an incumbent as cutoff. Where they gain as much there as the branching so far has,
// the search starts again with them; elsewhere they would only make each node dearer.

const (
	// FirstSearch is the usual value of that setting.
	FirstSearch = 4e7
	// The share of the branching's gain that the cuts must reach.
	gainToAdopt = 0.5
	// Under a smaller node limit the root's bound is what counts, so they run at once.
	nodesForTrial = 10000
)

func (s *Settings) triesCutsLater() bool {
	return s.Auto && len(s.Families) > 0 && s.NodeLimit >= nodesForTrial
}

// searchThenTryCuts goes on from the solved root, and returns the worker that is to go on
// from there: w or, with the cuts, its successor.
func (w *worker) searchThenTryCuts() *worker {
	if w.rootBasis == nil {
		return w
	}
	for limit := 2*w.work() + w.settings.FirstSearch; w.work() < limit && w.turn(); {
	}
	state := w.queue.status()
	if state.open == 0 || state.halted {
		return w
	}
	trial, root := w.fork(w.tree, w.id), &node{step: step{record: -1}, bound: w.rootBound}
	trial.onPath = w.settings.Engines.Witness != nil
	trial.relaxation.Load(w.rootBasis)
	first, pooled := w.rootBound, w.pool.Len()
	open := trial.audit("reduced-cost fixing at the root", trial.updateGlobalBox())
	if open {
		open = trial.cutRoot(root, trial.refineRoot(root, 3), newRootSchedule(w.form, w.settings, w.products, true))
	}
	if open && !(root.bound-first > gainToAdopt*(state.bound-first)+1e-6*math.Abs(first)) {
		w.pool.Truncate(pooled)
		w.cuts.Add(-int64(trial.counted))
		trial.relaxation.Close()
		return w
	}
	if open {
		trial.settleRoot(root)
	}
	// Nothing may be reported while the queue is empty: its bound would be the incumbent's value.
	w.floor, w.rootBound = state.bound, root.bound
	w.queue.restart(trial.closed)
	if trial.closed = math.Inf(1); open {
		w.queue.push(root)
	}
	trial.heuristics, trial.counted = w.heuristics, trial.counted+w.counted
	addCounts(trial.relaxation.Added, w.relaxation.Added)
	addCounts(trial.filter.Rejected, w.filter.Rejected)
	w.relaxation.Close()
	return trial
}

// settleRoot drops the slack cuts, and keeps the root's proof and basis.
func (w *worker) settleRoot(n *node) {
	w.relaxation.Purge(0, 0)
	if w.refineRoot(n, 0) == lp.Optimal {
		w.rootProof, w.rootBasis = w.relaxation.Proof.Clone(), w.relaxation.Save()
	}
}
