package cglp

import (
	"cmp"
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/parallel"
)

// SplitCuts solves the CGLP of each split in turn, in parallel, until the view's
// budget is spent, and returns how many it reached. The polyhedra are the
// relaxation's linear rows and linearisations, and extra, which must be valid too.
// Other cuts are left out: that keeps the rank at 1, and the cuts sparse. With
// refine, the outer approximation is refined at each term's point.
func SplitCuts(view *cut.View, splits []cut.Split, extra []*cut.Cut, norm Normalization, refine bool) (cuts []*cut.Cut, reached int, work int64) {
	r := view.Relaxation
	base := Base{view.Point, view.Global.Lower, view.Global.Upper, slices.Clone(r.Engine.Problem().Rows[:r.Base]), norm, r.Engines().Main}
	for _, c := range slices.Concat(r.Cuts, extra) {
		if c.Family.IsLinearisation() || Rank > 0 && len(c.Index) <= Rank {
			base.Rows = append(base.Rows, c.Row)
		}
	}
	lanes := max(1, min(view.Threads, len(splits)))
	found, spent, done := make([]*cut.Cut, len(splits)), make([]int64, lanes), make([]int, lanes)
	parallel.Run(lanes, func(lane int) {
		program, approximator := New(base, 2, nil), cut.NewApproximator(r.Form)
		defer program.Close()
		var refiner Refiner
		if refine {
			refiner = func(point []float64) (rows []lp.Row) {
				for _, c := range approximator.Tangents(point, 1e-3, 0.1) {
					rows = append(rows, c.Row)
				}
				return rows
			}
		}
		for k := lane; k < len(splits) && spent[lane] <= view.Budget/int64(lanes) && view.Context.Err() == nil; k += lanes {
			if solution := program.Solve(view.Context, splits[k].Disjunction(), refiner); solution != nil {
				found[k] = cut.New(solution.SplitRow(splits[k], r.Form.Integers), cut.BranchingCGLP, view.Scope())
			}
			if Cold {
				program.Close()
			}
			spent[lane] = program.Work() + approximator.Work()
			done[lane]++
		}
	}, nil)
	for lane := range lanes {
		reached, work = reached+done[lane], work+spent[lane]
	}
	return slices.DeleteFunc(found, func(c *cut.Cut) bool { return c == nil }), reached, work
}

var (
	Rank int
	Cold bool
)

// Rounds is lift-and-project on every fractional integer, again at each call.
// Columns that it has not reached for longest go first.
type Rounds struct {
	Normalization Normalization
	calls         int
	lastCall      map[int32]int
}

// Separate implements cut.Separator.
func (s *Rounds) Separate(view *cut.View) ([]*cut.Cut, int64) {
	if s.calls++; s.lastCall == nil {
		s.lastCall = map[int32]int{}
	}
	x := view.Point
	var splits []cut.Split
	for _, j := range view.Relaxation.Form.Integers {
		if cut.Fractionality(x[j]) > 0.01 {
			splits = append(splits, cut.Split{Col: j, Floor: math.Floor(x[j])})
		}
	}
	slices.SortStableFunc(splits, func(a, b cut.Split) int {
		return cmp.Or(s.lastCall[a.Col]-s.lastCall[b.Col], cmp.Compare(cut.Fractionality(x[b.Col]), cut.Fractionality(x[a.Col])))
	})
	cuts, reached, work := SplitCuts(view, splits, nil, s.Normalization, true)
	for _, split := range splits[:reached] {
		s.lastCall[split.Col] = s.calls
	}
	return cuts, work
}
