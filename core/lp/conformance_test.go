package lp_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/lp/highs"
	"github.com/hullcut/hullcut/core/lp/lptest"
	"github.com/hullcut/hullcut/core/lp/simplex"
	"github.com/hullcut/hullcut/core/testkit"
)

var (
	inf      = math.Inf(1)
	noLimits = lp.NoLimits(context.Background())
)

func TestMain(m *testing.M) { testkit.Main(m) }

// onEngines runs one conformance test on every engine.
func onEngines(t *testing.T, test func(t *testing.T, open func(*lp.Problem) lp.Engine)) {
	for name, factory := range map[string]lp.Factory{"native": simplex.New, "highs": highs.New} {
		t.Run(name, func(t *testing.T) {
			if name == "highs" {
				testkit.Need(t, highs.Load)
			}
			test(t, func(p *lp.Problem) lp.Engine {
				engine := factory(p)
				t.Cleanup(engine.Close)
				return engine
			})
		})
	}
}

// plant is max 3x + 5y; x <= 4, 2y <= 12, 3x + 2y <= 18. Its optimum is 36 at (2, 6).
func plant() *lp.Problem {
	return &lp.Problem{
		Cost: []float64{-3, -5}, Lower: []float64{0, 0}, Upper: []float64{inf, inf},
		Rows: []lp.Row{
			{Index: []int32{0}, Value: []float64{1}, Lower: -inf, Upper: 4},
			{Index: []int32{1}, Value: []float64{2}, Lower: -inf, Upper: 12},
			{Index: []int32{0, 1}, Value: []float64{3, 2}, Lower: -inf, Upper: 18},
		},
	}
}

func solveTo(t *testing.T, engine lp.Engine, want lp.Status, objective float64) {
	t.Helper()
	status := engine.Solve(noLimits)
	if status != want {
		t.Fatalf("status %v, want %v", status, want)
	}
	if err := lptest.Verify(engine, status); err != nil {
		t.Fatal(err)
	}
	if want == lp.Optimal {
		testkit.Near(t, "objective", engine.Objective(), objective, 1e-9)
	}
}

func TestSolutionAndTableau(t *testing.T) {
	onEngines(t, func(t *testing.T, open func(*lp.Problem) lp.Engine) {
		e := open(plant())
		solveTo(t, e, lp.Optimal, -36)
		testkit.AllNear(t, "primal", e.Primal(), []float64{2, 6}, 1e-9)
		testkit.AllNear(t, "duals", e.Duals(), []float64{0, -1.5, -1}, 1e-9)
		testkit.AllNear(t, "tableau row", e.TableauRow(0), []float64{0, -1.0 / 3, 1.0 / 3}, 1e-9)
		if want := []lp.Place{lp.Basic, lp.Basic, lp.Basic, lp.AtUpper, lp.AtUpper}; !slices.Equal(e.Basis(), want) {
			t.Errorf("basis %v, want %v", e.Basis(), want)
		}
	})
}

func TestChangesBetweenSolves(t *testing.T) {
	onEngines(t, func(t *testing.T, open func(*lp.Problem) lp.Engine) {
		e := open(plant())
		solveTo(t, e, lp.Optimal, -36)
		e.AddRows([]lp.Row{{Index: []int32{0, 1}, Value: []float64{1, 1}, Lower: -inf, Upper: 7}})
		solveTo(t, e, lp.Optimal, -33)
		e.SetBounds(0, 5, 9)
		solveTo(t, e, lp.Infeasible, 0)
		e.RemoveRows([]bool{true, false, false, false})
		solveTo(t, e, lp.Optimal, -22.5)
		e.SetBounds(0, -inf, 9)
		e.SetCost([]float64{1, 0})
		solveTo(t, e, lp.Unbounded, 0)
	})
}

func TestProblemsWithoutRowsOrColumns(t *testing.T) {
	onEngines(t, func(t *testing.T, open func(*lp.Problem) lp.Engine) {
		solveTo(t, open(&lp.Problem{}), lp.Optimal, 0)
		solveTo(t, open(&lp.Problem{Rows: []lp.Row{{Lower: 1, Upper: 2}}}), lp.Infeasible, 0)
		solveTo(t, open(&lp.Problem{Cost: []float64{-2}, Lower: []float64{0}, Upper: []float64{3}}), lp.Optimal, -6)
		solveTo(t, open(&lp.Problem{Cost: []float64{-2}, Lower: []float64{0}, Upper: []float64{inf}}), lp.Unbounded, 0)
		solveTo(t, open(&lp.Problem{Cost: []float64{1}, Lower: []float64{2}, Upper: []float64{1}}), lp.Infeasible, 0)
	})
}

// covering returns an LP whose slack basis is dual feasible and far from optimal.
func covering() *lp.Problem {
	rng, p := rand.New(rand.NewPCG(1, 2)), &lp.Problem{}
	const n = 60
	for range n {
		p.Cost, p.Lower, p.Upper = append(p.Cost, 1+rng.Float64()), append(p.Lower, 0), append(p.Upper, 10)
	}
	for i := range int32(n) {
		p.Rows = append(p.Rows, lp.Row{Index: []int32{i, (i + 1) % n, (i + 7) % n}, Value: []float64{2, 1, 1}, Lower: 1 + rng.Float64(), Upper: inf})
	}
	return p
}

func TestLimitsLeaveValidBounds(t *testing.T) {
	onEngines(t, func(t *testing.T, open func(*lp.Problem) lp.Engine) {
		p, proof := covering(), lp.Proof{}
		full := open(p)
		full.Solve(noLimits)
		optimum := full.Objective()

		e, limits := open(p), noLimits
		limits.Pivots = 5
		status := e.Solve(limits)
		if bound := proof.Bound(e, status, p.Lower, p.Upper); status != lp.PivotLimit || e.Pivots() != 5 || !(bound > 0 && bound < optimum) {
			t.Errorf("pivot limit: %v after %d pivots, bound %v of %v", status, e.Pivots(), bound, optimum)
		}
		limits = noLimits
		limits.Cutoff = optimum / 2
		status = e.Solve(limits)
		if bound := proof.Bound(e, status, p.Lower, p.Upper); status != lp.CutOff || !(bound >= optimum/2 && bound <= optimum) {
			t.Errorf("cutoff: %v with bound %v of %v", status, bound, optimum)
		}
		solveTo(t, e, lp.Optimal, optimum)

		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		if status = open(p).Solve(lp.NoLimits(ctx)); status != lp.Stopped {
			t.Errorf("cancelled: %v", status)
		}
	})
}

func TestWarmStartsNeedNoPivots(t *testing.T) {
	onEngines(t, func(t *testing.T, open func(*lp.Problem) lp.Engine) {
		e := open(covering())
		e.Solve(noLimits)
		optimum, basis := e.Objective(), slices.Clone(e.Basis())
		warm := func(name string, e lp.Engine) {
			before := e.Pivots()
			if solveTo(t, e, lp.Optimal, optimum); e.Pivots() != before {
				t.Errorf("%s: %d pivots", name, e.Pivots()-before)
			}
		}
		clone := e.Clone()
		defer clone.Close()
		e.Checkpoint()
		for j := range 30 {
			e.SetBounds(j, 3, 10)
			if e.Solve(noLimits); e.Objective() <= optimum {
				t.Fatalf("raising column %d cost nothing", j)
			}
			e.SetBounds(j, 0, 10)
			e.Rollback()
		}
		warm("rollback", e)
		warm("clone", clone)
		fresh := open(covering())
		fresh.SetBasis(basis)
		warm("basis", fresh)
		e.AddRows([]lp.Row{{Index: []int32{0}, Value: []float64{1}, Lower: -1, Upper: inf}})
		warm("slack row added", e)
		e.RemoveRows(append(make([]bool, 60), true))
		warm("slack row removed", e)
	})
}

func TestBrokenBasisIsRepaired(t *testing.T) {
	onEngines(t, func(t *testing.T, open func(*lp.Problem) lp.Engine) {
		for _, place := range []lp.Place{lp.Basic, lp.AtUpper} {
			e := open(plant())
			e.SetBasis(slices.Repeat([]lp.Place{place}, 5))
			solveTo(t, e, lp.Optimal, -36)
		}
	})
}

// Through a random series of changes, the native engine's certificates hold and
// its answers are those of HiGHS solving from scratch.
func TestEnginesAgree(t *testing.T) {
	testkit.Need(t, highs.Load)
	seen := map[lp.Status]int{}
	for kind := range lptest.Kinds {
		t.Run(kind.String(), rapid.MakeCheck(func(t *rapid.T) {
			rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
			n := rapid.IntRange(1, 150).Draw(t, "columns")
			p, centre := lptest.Random(rng, kind, n, rapid.IntRange(0, 200).Draw(t, "rows"))
			e := simplex.New(p)
			for step := range 12 {
				status := e.Solve(noLimits)
				seen[status]++
				if err := lptest.Verify(e, status); err != nil {
					t.Fatalf("step %d: %v", step, err)
				}
				peer := highs.New(e.Problem())
				// HiGHS's tolerances are absolute, so it is the judge only where its own certificate holds.
				if other := peer.Solve(noLimits); lptest.Verify(peer, other) == nil && (kind != lptest.BadlyScaled || other == status) {
					if other != status || status == lp.Optimal && math.Abs(peer.Objective()-e.Objective()) > 1e-6*(1+math.Abs(e.Objective())) {
						t.Fatalf("step %d: %v %v, HiGHS %v %v", step, status, e.Objective(), other, peer.Objective())
					}
					seen[lp.Stopped]++
				}
				peer.Close()
				e = change(rng, e, p, kind, centre)
			}
		}))
	}
	solves := seen[lp.Optimal] + seen[lp.Infeasible] + seen[lp.Unbounded]
	if compared := seen[lp.Stopped]; seen[lp.Infeasible] == 0 || seen[lp.Unbounded] == 0 || compared < solves*9/10 {
		t.Errorf("too little was compared: %d of %v", compared, seen)
	}
}

func change(rng *rand.Rand, e lp.Engine, original *lp.Problem, kind lptest.Kind, centre []float64) lp.Engine {
	switch j := rng.IntN(len(centre)); rng.IntN(8) {
	case 0:
		if kind != lptest.BadlyScaled {
			e.AddRows([]lp.Row{lptest.RandomRow(rng, kind, centre), lptest.RandomRow(rng, kind, centre)})
		}
	case 1:
		drop := make([]bool, len(e.Problem().Rows))
		for i := range drop {
			drop[i] = rng.IntN(8) == 0
		}
		e.RemoveRows(drop)
	case 2:
		cost := slices.Clone(original.Cost)
		for k := range cost {
			cost[k] *= float64(rng.IntN(5))
		}
		e.SetCost(cost)
	case 3:
		return e.Clone()
	case 4:
		e.Checkpoint()
		e.SetBounds(j, centre[j], centre[j])
		e.Solve(noLimits)
		e.Rollback()
	case 5:
		for k := range centre {
			e.SetBounds(k, original.Lower[k], original.Upper[k])
		}
	default:
		for range 5 {
			j = rng.IntN(len(centre))
			e.SetBounds(j, centre[j], original.Upper[j])
		}
	}
	return e
}

func TestProofRefusesWhatItCannotShow(t *testing.T) {
	p, proof := plant(), lp.Proof{}
	for _, y := range [][]float64{{0, 0, 0}, {0, 1.5, 1}, {0, math.NaN(), -1}, {0, -1.5, -0.999}} {
		proof.Build(p, y, 1)
		if bound := proof.Minimum(p.Lower, p.Upper); !math.IsInf(bound, -1) {
			t.Errorf("multipliers %v prove %v", y, bound)
		}
	}
	proof.Build(p, []float64{0, -1.5, -0.999}, 1)
	testkit.Near(t, "bound on a box", proof.Minimum(p.Lower, []float64{4, 6}), -18-17.982-0.012-0.012, 1e-9)
}
