package search

import (
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/presolve"
)

// The shares of a worker's work that the heuristics start with.
const divingShare, neighbourhoodShare, localShare = 0.05, 0.1, 0.3

// heuristicState paces a worker's heuristics: each kind gets a share of the work
// that shrinks as it keeps failing.
type heuristicState struct {
	dives, neighbourhoods, local tally
	fixShare                     float64 // of the integers, in a neighbourhood search
	lastNode                     *node
}

type tally struct{ calls, successes int64 }

func (t *tally) count(succeeded bool) {
	if t.calls++; succeeded {
		t.successes++
	}
}

// due reports whether a heuristic that has spent some of the total work may run.
func (t *tally) due(spent, total int64, share float64) bool {
	return float64(spent) <= share*float64(total)*(0.15+float64(2*t.successes+3)/float64(t.calls+3))
}

// runHeuristics may search for incumbents from a node's fractional point. It
// reports whether it did, in which case the node's LP must be solved again.
func (w *worker) runHeuristics(n *node, x []float64) bool {
	h, before, start := &w.heuristics, w.incumbent.best.Load(), w.work()
	count := func(t *tally) { t.count(w.incumbent.best.Load() != before) }
	switch {
	case h.lastNode == n:
		return false
	case h.dives.due(w.effort.diving, start, divingShare):
		w.dive(slices.Clone(x), diveRule(h.dives.calls%int64(diveRules)))
		w.effort.diving += w.work() - start + 1000
		count(&h.dives)
	case !w.nested && len(w.form.Integers) > 0 && before.x != nil && h.neighbourhoods.due(w.effort.neighbourhoods, start, neighbourhoodShare):
		w.effort.neighbourhoods += w.searchNeighbourhood(x, before.x) + 1000
		count(&h.neighbourhoods)
	default:
		return false
	}
	h.lastNode = n
	return true
}

type diveRule int

const (
	byFraction diveRule = iota
	byPseudocost
	towardsIncumbent
	upwards
	diveRules
)

// dive rounds one integer at a time and solves again, turning back one step at
// most, until the point is feasible or no better than the incumbent.
func (w *worker) dive(x []float64, rule diveRule) {
	r, d := w.relaxation, w.domain
	warm, mark := r.Save(), d.Mark()
	defer func() {
		d.Undo(mark)
		w.syncBounds()
		r.Load(warm)
	}()
	descend := func(side []presolve.Bounds) bool {
		if !d.RestrictAll(side) || !d.Propagate() {
			return false
		}
		limits := w.limits()
		status, bound := w.refine(limits, 1, 1e-2)
		return status == lp.Optimal && bound < limits.Cutoff
	}
	for range 50 + 2*len(w.form.Integers) {
		candidates := w.discrete(x)
		if len(candidates) == 0 {
			w.completeIntegral(x)
			return
		}
		c, way := w.pickRounding(candidates, rule)
		if step := d.Mark(); !descend(c.Sides[way]) {
			r.DropLocal(nil)
			if d.Undo(step); !descend(c.Sides[1-way]) {
				return
			}
		}
		x = r.Engine.Primal()
	}
}

func (w *worker) pickRounding(candidates []candidate, rule diveRule) (best candidate, bestWay int) {
	guide := w.incumbent.best.Load().x
	w.history.estimate(candidates)
	least := math.Inf(1)
	for _, c := range candidates {
		way := down
		if c.Distances[up] < c.Distances[down] {
			way = up
		}
		price := c.Distances[way]
		switch {
		case rule == byPseudocost:
			if price > 0.3 && c.gains[1-way] < c.gains[way] {
				way = 1 - way
			}
			price = (c.gains[way] + 1e-3*c.unit) / (c.gains[1-way] + 1e-3*c.unit)
		case rule == towardsIncumbent && c.Cause == cut.Integrality && guide != nil:
			if way = down; guide[c.Col] >= c.Sides[up][0].Lower {
				way = up
			}
			price = c.Distances[way]
		case rule == upwards:
			way, price = up, c.Distances[up]
		}
		if price *= 1 + 0.2*w.rng.Float64(); price < least {
			best, bestWay, least = c, way, price
		}
	}
	return best, bestWay
}

// completeIntegral fixes the integers as in x and looks for the best continuous
// part, by tangents first. The caller restores the box.
func (w *worker) completeIntegral(x []float64) {
	r, d := w.relaxation, w.domain
	x = slices.Clone(x)
	if !fixChoices(d, w.form, x) {
		return
	}
	limits := w.limits()
	status, bound := w.refine(limits, 2*w.roundsBeforeLocal(), cut.FinestViolation)
	if status != lp.Optimal || bound >= limits.Cutoff {
		return
	}
	x = r.Engine.Primal()
	if w.incumbent.offer(x); bound < w.incumbent.best.Load().prune && w.incumbent.isNew(x) {
		w.localWork += w.solveFrom(x, x)
	}
}

// searchNeighbourhood runs a small tree with some integers fixed as in the
// incumbent: first those on which x agrees with it (RINS, by Danna, Rothberg and
// Le Pape), in random order, up to a share that adapts to how hard these trees
// prove. It returns its work.
func (w *worker) searchNeighbourhood(x, guide []float64) int64 {
	const nodeLimit = 300
	h := &w.heuristics
	if h.fixShare == 0 {
		h.fixShare = 0.6
	}
	sub := &tree{shared: w.shared, queue: newQueue(1), nodeLimit: nodeLimit, nested: true}
	sub.queue.unmetered = true
	helper := w.fork(sub, 0)
	defer helper.relaxation.Close()
	helper.rng, helper.heuristics.local = w.rng, tally{calls: firstLocalSolves}
	d := helper.domain
	var agreeing, others []int32
	for _, k := range w.rng.Perm(len(w.form.Integers)) {
		switch j := w.form.Integers[k]; {
		case d.Lower[j] == d.Upper[j]:
		case math.Abs(x[j]-guide[j]) < 0.1:
			agreeing = append(agreeing, j)
		default:
			others = append(others, j)
		}
	}
	free := slices.Concat(agreeing, others)
	wanted := int(h.fixShare * float64(len(free)))
	for _, j := range free {
		mark := d.Mark()
		if wanted <= 0 {
			break
		}
		if !d.Restrict(presolve.Bounds{Col: j, Lower: guide[j], Upper: guide[j]}) || !d.Propagate() {
			d.Undo(mark)
		}
		for _, b := range d.Tightened(mark) {
			if w.form.Integer[b.Col] && b.Lower == b.Upper {
				wanted--
			}
		}
	}
	helper.globalMark = d.Mark()
	sub.queue.push(&node{step: step{record: -1}, bound: math.Inf(-1)})
	helper.run()
	if sub.queue.status().halted {
		h.fixShare += 0.2 * (1 - h.fixShare)
	} else if sub.nodes.Load() < nodeLimit/4 {
		h.fixShare = max(0.2, h.fixShare-0.06)
	}
	return helper.work() + helper.effort.local + 20*int64(len(x))
}
