package solve_test

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/lp/simplex"
	"github.com/hullcut/hullcut/core/relax"
	"github.com/hullcut/hullcut/core/search"
	"github.com/hullcut/hullcut/core/solve"
	"github.com/hullcut/hullcut/examples/models"
)

// deaf is an engine that, from some solve on, ignores its limits until it is released.
type deaf struct {
	lp.Engine
	stuck func()
}

func (d deaf) Solve(limits lp.Limits) lp.Status {
	d.stuck()
	return d.Engine.Solve(limits)
}

func TestAStepThatCannotBeStoppedDoesNotHoldTheAnswerBack(t *testing.T) {
	m, release, solves := partition(), make(chan struct{}), 0
	ctx, interrupt := context.WithCancel(context.Background())
	returned, watch := false, solve.NewWatch(m)
	log := func(string) {
		if returned {
			t.Error("the log went on")
		}
	}
	r, err := watch.Solve(ctx, options(t, ""), log, func(s *search.Settings) {
		s.Engines.Main = func(p *lp.Problem) lp.Engine {
			return deaf{simplex.New(p), func() {
				if solves++; solves == 500 {
					interrupt()
					<-release
				}
			}}
		}
	})
	returned = true
	abandoned := solve.AnyAbandoned()
	close(release)
	solve.AwaitAbandoned()
	if err != nil || !abandoned || r.Status != solve.Interrupted || r.Solution == nil || r.Bound < -1e-6 || verdict(m, r, 1, true) != nil {
		t.Errorf("%+v, %v", r, err)
	}
}

// The queue's own count decides when memory_limit stops, so it must be near the truth.
func TestTheMemoryLimitIsAboutWhatTheNodesHold(t *testing.T) {
	const limit = 3 << 20
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	var first, last float64
	r := run(t, models.PointsInBalls(30, 8, 2, 1), "cuts=none memory_limit=3", func(s *search.Settings) {
		s.Report = func(p search.Progress) {
			if p.Nodes%500 == 100 {
				if last = live(); first == 0 {
					first = last
				}
			}
		}
	})
	if held := last - first; r.Status != solve.MemoryLimit || r.Solution == nil || held < limit/3 || held > 1.5*limit {
		t.Errorf("%v after %d nodes, with %.0f bytes held", r.Status, r.Nodes, held)
	}
}

func BenchmarkReadAndPresolve(b *testing.B) {
	for _, stages := range []int{500, 5000} {
		m, _, err := solve.Reformulate(context.Background(), models.ProcessSynthesis(stages, 10, 1), "bigm")
		if err != nil {
			b.Fatal(err)
		}
		for _, ending := range []string{"nl", "json"} {
			path := filepath.Join(b.TempDir(), "model."+ending)
			if err := solve.WriteFile(path, m); err != nil {
				b.Fatal(err)
			}
			b.Run(fmt.Sprintf("%s/%d", ending, len(m.Variables)), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					file, err := solve.ReadFile(path)
					if err == nil {
						_, err = relax.New(context.Background(), file.Model, relax.Settings{Extended: true, Presolve: true, OtherCuts: true, Tolerance: 1e-6})
					}
					if err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
