package search

import (
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/cut/implied"
	"github.com/hullcut/hullcut/core/cut/mir"
	"github.com/hullcut/hullcut/core/cut/obbt"
	"github.com/hullcut/hullcut/core/cut/product"
	"github.com/hullcut/hullcut/core/relax"
)

// scheduled is a separator with its account.
type scheduled struct {
	cut.Separator
	family cut.Family
	budget int64 // per round
	// A rationed separator runs only while its cuts carry the bound.
	rationed bool
	spent    int64
	credit   int64
	yield    tally
}

// schedule decides which separators run in each round at the root, and when the
// rounds end.
type schedule struct {
	separators        []*scheduled
	gained, incumbent float64
	stalls            int
	depth             int // below which the family cglp no longer runs
}

// roundBudget is the work that a separator may do in one round. A family that is
// asked for by name gets more.
const roundBudget, rationedBudget, namedBudget = 2e7, 5e6, 1e9

const (
	// A round stalls if it gains less than this share of the gap, or of all gains so far.
	stallShare = 0.01
	maxStalls  = 3
)

func (s *schedule) add(separator cut.Separator, family cut.Family, budget int64, rationed bool) {
	s.separators = append(s.separators, &scheduled{separator, family, budget, rationed, 0, budget, tally{}})
}

// newNodeSchedule holds the separators that follow NLP-based strong branching.
func newNodeSchedule(settings *Settings) *schedule {
	s := &schedule{}
	for _, family := range settings.Families {
		if family.NeedsChildren() && !settings.Auto {
			s.add(settings.FromChildren(family), family, namedBudget, false)
		}
	}
	return s
}

// newRootSchedule leaves out the disjunctive separators that solve LPs, unless costly is set.
func newRootSchedule(f *relax.Formulation, settings *Settings, products *product.Table, costly bool) *schedule {
	s, budget := newNodeSchedule(settings), int64(namedBudget)
	if settings.Auto {
		budget = rationedBudget
	}
	if settings.OtherCuts && len(f.Integers) > 0 {
		s.add(implied.Separator{}, cut.Implied, roundBudget, false)
		s.add(mir.Aggregation{}, cut.MIR, roundBudget, false)
		s.add(mir.Gomory{}, cut.Gomory, roundBudget, false)
	}
	if settings.OtherCuts && len(f.Products) > 0 {
		s.add(product.RLT{Table: products}, cut.RLT, roundBudget, false)
		s.add(product.Cycles{Table: products}, cut.Triangle, roundBudget, false)
		s.add(product.Eigenvectors{Table: products}, cut.Eigenvector, roundBudget, false)
	}
	if settings.Presolve && len(f.Links) > 0 {
		s.add(&obbt.Separator{}, cut.OptimisedBound, roundBudget, true)
	}
	for _, family := range settings.Families {
		if family == cut.SpatialCGLP && settings.Auto && f.IsConvex() {
			continue
		}
		for _, entry := range settings.FromPoint(f, family) {
			if costly || entry.Cheap {
				s.add(entry.Separator, family, budget, settings.Auto && !entry.Cheap)
			}
		}
	}
	return s
}

// newTreeSchedule holds the separators that run below the root.
func newTreeSchedule(f *relax.Formulation, settings *Settings, products *product.Table) *schedule {
	s := &schedule{depth: settings.CGLPDepth}
	if settings.OtherCuts && len(f.Products) > 0 {
		s.add(product.Cycles{Table: products}, cut.Triangle, rationedBudget, true)
		s.add(product.Eigenvectors{Table: products}, cut.Eigenvector, rationedBudget, true)
	}
	if slices.Contains(settings.Families, cut.SpatialCGLP) && !settings.Auto {
		s.add(settings.FromPoint(f, cut.SpatialCGLP)[0].Separator, cut.SpatialCGLP, namedBudget, false)
	}
	return s
}

// dueAt returns the separators to run at a node. A rationed one may take a share of
// the worker's work that follows how often it finds cuts.
func (s *schedule) dueAt(depth int, work int64) *schedule {
	var due schedule
	for _, e := range s.separators {
		if e.rationed && e.yield.due(e.spent, work, 0.05) || !e.rationed && depth < s.depth {
			e.credit, due.separators = 1, append(due.separators, e)
		}
	}
	return &due
}

func (s *schedule) separate(view *cut.View) (found []*cut.Cut) {
	for _, e := range s.separators {
		if e.rationed && e.credit <= 0 || view.Context.Err() != nil {
			continue
		}
		view.Budget = e.budget
		cuts, work := e.Separate(view)
		e.yield.count(len(cuts) > 0)
		e.spent, e.credit, found = e.spent+work, e.credit-work, append(found, cuts...)
	}
	return found
}

// goOn books a round's gain, and reports whether another round is worthwhile.
func (s *schedule) goOn(r *cut.Relaxation, added int, gain, incumbent float64, boxShrank bool) bool {
	s.gained += max(0, gain)
	scale := min(incumbent-r.Objective(), s.gained+1e-3*math.Abs(r.Objective()))
	if gain > stallShare*scale && gain > 1e-7 {
		s.stalls = 0
		s.reward(r, gain/scale)
	} else if !boxShrank {
		s.stalls++
	}
	for _, e := range s.separators {
		if e.family == cut.OptimisedBound {
			if e.credit = 0; boxShrank || incumbent < s.incumbent {
				e.credit = 1
			}
		}
	}
	s.incumbent = incumbent
	return added > 0 && s.stalls < maxStalls
}

// reward shares new credit by how many of the binding cuts each family made.
func (s *schedule) reward(r *cut.Relaxation, progress float64) {
	binding, total := map[cut.Family]float64{}, 1.0
	for k, y := range r.Engine.Duals()[r.Base:] {
		if y != 0 {
			binding[r.Cuts[k].Family]++
			total++
		}
	}
	for _, e := range s.separators {
		e.credit += int64(float64(e.budget) * min(1, 20*progress*binding[e.family]/total))
	}
}
