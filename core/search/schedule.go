package search

import (
	"fmt"
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/cut/implied"
	"github.com/hullcut/hullcut/core/cut/mir"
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

func newSchedule(f *relax.Formulation, settings *Settings) *schedule {
	s := &schedule{}
	add := func(separator cut.Separator, family cut.Family, budget int64, rationed bool) {
		s.separators = append(s.separators, &scheduled{separator, family, budget, rationed, 0, budget})
	}
	if settings.OtherCuts {
		add(implied.Separator{}, cut.Implied, 1e7, false)
		add(mir.Aggregation{}, cut.MIR, 1e7, false)
		if tune("GOM", 1) > 0 {
			add(mir.Gomory{}, cut.Gomory, 1e7, false)
		}
	}
	if slices.Contains(settings.Families, cut.MultiTight) {
		add(tighten.NewBoxSeparator(f), cut.MultiTight, 1e7, false)
	}
	for _, family := range settings.Families {
		switch family {
		case cut.SingleTight, cut.MultiTight:
			add(tighten.NewSeparator(f, family, settings.Seed), family, int64(tune("MTB", 2e7)), settings.Auto)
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
