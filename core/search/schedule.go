package search

import (
	"fmt"
	"math"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/cut/cglp"
	"github.com/hullcut/hullcut/core/cut/implied"
	"github.com/hullcut/hullcut/core/cut/mir"
	"github.com/hullcut/hullcut/core/cut/sb"
	"github.com/hullcut/hullcut/core/cut/tighten"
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
}

// schedule decides which separators run in each round at the root, and when the
// rounds end.
type schedule struct {
	separators []*scheduled
	gained     float64
	stalls     int
}

func (s *schedule) String() string {
	t := ""
	for _, e := range s.separators {
		t += fmt.Sprintf(" %s:%d", e.family, e.spent/1e6)
	}
	return t
}

// roundBudget is the work that a separator may do in one round. A family that is
// asked for by name gets more.
const roundBudget, namedBudget = 2e7, 1e9

func (s *schedule) add(separator cut.Separator, family cut.Family, budget int64, rationed bool) {
	s.separators = append(s.separators, &scheduled{separator, family, budget, rationed, 0, budget})
}

// newNodeSchedule holds the separators that follow NLP-based strong branching.
func newNodeSchedule(settings *Settings) *schedule {
	s := &schedule{}
	separators := map[cut.Family]cut.Separator{
		cut.AllLinearisations:     sb.Linearisations{Family: cut.AllLinearisations},
		cut.BestLinearisations:    sb.Linearisations{Family: cut.BestLinearisations},
		cut.BranchingCut:          sb.Simple{},
		cut.GUBBranching:          &sb.GUB{},
		cut.MixedBranching:        sb.NewMixing(),
		cut.StrengthenedBranching: sb.Strengthened{},
		cut.BranchingCGLP:         sb.CGLP{Normalization: settings.Normalization},
	}
	for _, family := range settings.Families {
		if family.NeedsChildren() && !settings.Auto {
			s.add(separators[family], family, namedBudget, false)
		}
	}
	return s
}

func newRootSchedule(f *relax.Formulation, settings *Settings) *schedule {
	s, budget := newNodeSchedule(settings), int64(namedBudget)
	if settings.Auto {
		budget = int64(tune("BUD", roundBudget))
	}
	if settings.OtherCuts {
		s.add(implied.Separator{}, cut.Implied, roundBudget, false)
		s.add(mir.Aggregation{}, cut.MIR, roundBudget, false)
		if tune("GOM", 1) > 0 {
			s.add(mir.Gomory{}, cut.Gomory, roundBudget, false)
		}
	}
	for _, family := range settings.Families {
		switch family {
		case cut.MultiTight:
			s.add(tighten.NewBoxSeparator(f), family, budget, false)
			fallthrough
		case cut.SingleTight:
			s.add(tighten.NewSeparator(f, family, settings.Seed), family, budget, settings.Auto)
		case cut.BranchingCGLP:
			if tune("LAP", 1) > 0 {
				s.add(cglp.NewSplits(settings.Normalization), family, budget, settings.Auto)
			}
		}
	}
	return s
}

func (s *schedule) separate(view *cut.View) (found []*cut.Cut) {
	for _, e := range s.separators {
		if e.rationed && e.credit <= 0 || view.Context.Err() != nil {
			continue
		}
		view.Budget = e.budget
		cuts, work := e.Separate(view)
		e.spent, e.credit, found = e.spent+work, e.credit-work, append(found, cuts...)
	}
	return found
}

// goOn books a round's gain, and reports whether another round is worthwhile.
func (s *schedule) goOn(r *cut.Relaxation, added int, gain, incumbent float64) bool {
	s.gained += max(0, gain)
	scale := min(incumbent-r.Objective(), s.gained+1e-3*math.Abs(r.Objective()))
	if gain > tune("STALL", 0.01)*scale && gain > 1e-7 {
		s.stalls = 0
		s.reward(r, gain/scale)
	} else {
		s.stalls++
	}
	return added > 0 && s.stalls < int(tune("NSTALL", 3))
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
