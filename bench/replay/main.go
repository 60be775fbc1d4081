// Command replay records the LP calls of real trees, and times both engines on
// them: go run ./bench/replay FILE.nl...
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"time"

	"github.com/hullcut/hullcut/core/format/nl"
	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/lp/highs"
	"github.com/hullcut/hullcut/core/lp/simplex"
	"github.com/hullcut/hullcut/core/search"
	"github.com/hullcut/hullcut/core/solve"
)

func record(path string, solves int) (*recording, error) {
	file, err := nl.ReadFile(path)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	rec, made := &recording{}, false
	_, err = solve.SolveWith(ctx, file.Model, solve.DefaultOptions(), nil, func(s *search.Settings) {
		s.Threads = 1
		s.Engines.Main = func(p *lp.Problem) lp.Engine {
			if made {
				return simplex.New(p)
			}
			made = true
			return &recorder{simplex.New(p), rec, solves, stop}
		}
	})
	return rec, err
}

// timing is one engine's run through a recording.
type timing struct {
	all, solving time.Duration
	pivots       int
	// values holds each optimum, capped at the cutoff; NaN at a pivot limit.
	values []float64
}

func replay(rec *recording, factory lp.Factory) (t timing) {
	e := factory(rec.problem)
	defer e.Close()
	e.SetBasis(rec.basis)
	e.Solve(lp.NoLimits(context.Background()))
	t.pivots = -e.Pivots()
	for _, s := range rec.steps {
		if s.align != nil {
			s.align(e)
		}
		start := time.Now()
		if s.change != nil {
			s.change(e)
			t.all += time.Since(start)
			continue
		}
		s.limits.Context = context.Background()
		status := e.Solve(s.limits)
		elapsed := time.Since(start)
		t.all, t.solving = t.all+elapsed, t.solving+elapsed
		value := math.Inf(-1) // a failure equals nothing
		switch status {
		case lp.Optimal:
			value = min(e.Objective(), s.limits.Cutoff)
		case lp.Infeasible, lp.CutOff:
			value = s.limits.Cutoff
		case lp.PivotLimit:
			value = math.NaN()
		}
		t.values = append(t.values, value)
	}
	t.pivots += e.Pivots()
	return t
}

func unequal(a, b []float64) (count int) {
	for k := range a {
		if math.IsInf(min(a[k], b[k]), -1) || a[k] != b[k] && math.Abs(a[k]-b[k]) > 1e-6*max(1, min(math.Abs(a[k]), math.Abs(b[k]))) {
			count++
		}
	}
	return count
}

func main() {
	solves := flag.Int("solves", 3000, "re-solves to record per model")
	flag.Parse()
	log.SetFlags(0)
	if _, err := highs.Load(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("| instance | columns | rows | solves | native µs | HiGHS µs | native pivots | HiGHS pivots | speed-up | in solves alone | unequal |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	logSum, count, mismatches := 0.0, 0, 0
	for _, path := range flag.Args() {
		rec, err := record(path, *solves)
		if err != nil {
			log.Fatal(err)
		}
		name := filepath.Base(nl.Stub(path))
		if rec.solves == 0 {
			log.Printf("%s needs no tree", name)
			continue
		}
		ours, theirs, n := replay(rec, simplex.New), replay(rec, highs.New), float64(rec.solves)
		ratio, differing := float64(theirs.all)/float64(ours.all), unequal(ours.values, theirs.values)
		fmt.Printf("| %s | %d | %d | %d | %.0f | %.0f | %.1f | %.1f | %.1f | %.1f | %d |\n", name, rec.problem.NumCols(), len(rec.problem.Rows), rec.solves,
			1e6*ours.all.Seconds()/n, 1e6*theirs.all.Seconds()/n, float64(ours.pivots)/n, float64(theirs.pivots)/n,
			ratio, float64(theirs.solving)/float64(ours.solving), differing)
		logSum, count, mismatches = logSum+math.Log(ratio), count+1, mismatches+differing
	}
	if count == 0 {
		log.Fatal("nothing was recorded; name some .nl files")
	}
	fmt.Printf("\nGeometric mean speed-up: %.1f\n", math.Exp(logSum/float64(count)))
	if mismatches > 0 {
		log.Fatalf("%d values differ", mismatches)
	}
}
