package solve

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/hullcut/hullcut/core/model"
	"github.com/hullcut/hullcut/core/search"
)

// State is how far a solve has come, in the model's own sense.
type State struct {
	Seconds     float64
	Objective   float64 // NaN without an incumbent
	Bound       float64
	Nodes, Open int64
}

// Watch lets one goroutine follow a solve on another.
type Watch struct {
	model  *model.Model
	start  time.Time
	mutex  sync.Mutex
	latest search.Progress
}

// NewWatch starts the clock of one solve of m.
func NewWatch(m *model.Model) *Watch {
	return &Watch{model: m, start: time.Now(), latest: search.Progress{Objective: math.Inf(1), Bound: math.Inf(-1)}}
}

// Solve is the package's Solve.
func (w *Watch) Solve(ctx context.Context, o Options, log func(string)) (*Result, error) {
	return SolveWith(ctx, w.model, o, log, func(s *search.Settings) {
		report := s.Report
		s.Report = func(p search.Progress) {
			w.mutex.Lock()
			w.latest = p
			w.mutex.Unlock()
			if report != nil {
				report(p)
			}
		}
	})
}

// State returns the latest state.
func (w *Watch) State() State {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	p, sign := w.latest, w.model.Sign()
	if math.IsInf(p.Objective, 1) {
		p.Objective = math.NaN()
	}
	return State{time.Since(w.start).Seconds(), sign*p.Objective + 0, sign*p.Bound + 0, p.Nodes, p.Open}
}
