package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/lp/highs"
	"github.com/hullcut/hullcut/core/lp/simplex"
	"github.com/hullcut/hullcut/core/model"
	"github.com/hullcut/hullcut/core/search"
	"github.com/hullcut/hullcut/core/solve"
	"github.com/hullcut/hullcut/core/testkit"
	"github.com/hullcut/hullcut/core/testkit/formula"
	"github.com/hullcut/hullcut/examples/models"
)

const paper = "extended=false presolve=false other_cuts=false "

// options parses "key=value ..." over one thread and a limit that no test should reach.
func options(t testing.TB, text string) solve.Options {
	o := solve.DefaultOptions()
	for setting := range strings.FieldsSeq("threads=1 time_limit=60 " + text) {
		key, value, _ := strings.Cut(setting, "=")
		if err := o.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return o
}

func run(t testing.TB, m *model.Model, text string, adjust ...func(*search.Settings)) *solve.Result {
	t.Helper()
	r, err := solve.SolveWith(context.Background(), m, options(t, text), nil, func(s *search.Settings) {
		for _, change := range adjust {
			change(s)
		}
	})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return r
}

func withoutEngines(s *search.Settings) { s.Local, s.SpareMaster, s.Engines.Fallback = nil, nil, nil }

// verdict checks a result against a known optimum, or against the value of some
// feasible point if exact is false.
func verdict(m *model.Model, r *solve.Result, known float64, exact bool) error {
	slack := 1e-5 * max(1, math.Abs(known))
	if m.Sign()*(r.Bound-known) > slack || m.Sign()*(r.RootBound-r.Bound) > slack {
		return fmt.Errorf("bounds %v and %v are past %v", r.RootBound, r.Bound, known)
	}
	if r.Solution != nil {
		if value, violation := m.Evaluate(r.Solution); violation > 1e-6 || value != r.Objective || exact && m.Sign()*(known-value) > slack {
			return fmt.Errorf("the point has value %v and violation %v; reported %v, known %v", value, violation, r.Objective, known)
		}
	}
	if r.Status == solve.Optimal && !(m.Sign()*(r.Objective-known) <= 11*slack) {
		return fmt.Errorf("optimal %v, but %v is known", r.Objective, known)
	}
	return nil
}

func expectOptimum(t *testing.T, name string, m *model.Model, r *solve.Result, optimum float64) {
	t.Helper()
	if err := verdict(m, r, optimum, true); err != nil || r.Status != solve.Optimal {
		t.Errorf("%s: %v, %v in [%v, %v]", name, err, r.Status, r.Bound, r.Objective)
	}
}

var methods = []string{"", paper + "cuts=none", paper + "cuts=st", "algorithm=esh", paper + "algorithm=esh cuts=none", paper + "algorithm=esh cuts=st"}

func TestModelsThatSolversGetWrong(t *testing.T) {
	for text, optimum := range map[string]float64{
		"int n 0 3; start n 0; min 20 + sq(n - 1.4)":                                      20.16,
		"int a,b 0 1; a + b <= 1; min 0.3*sq(3*a - 0.5) + abs(a - b) + 0.3*sq(0.5 - 3*b)": 0.15,
		"real x -inf inf; max x; pow(x, 1.5) <= 8":                                        4,
		"real x -inf inf; min x; pow(x, 1.5) <= 8":                                        0,
		"int a,b,c 0 4; min a*a + b*b + c*c; 2500*(a + b + c) >= 30000":                   48,
		"real x 0 6; int b 0 1; max 7 + 4*x - x*x; x <= 1 + 5*b; x >= 3.5*b":              10,
		"real x 2 9; int y 0 1; min sq(x - 7) + y; x <= 4 + 5*y":                          1,
		"real x,y 0 9; max 3*sqrt(x) + y; x + y <= 4; start x 0":                          6.25,
		"real x,y -inf inf; min sq(x - 1000) + sq(x - y) + y":                             999.5,
		"real x -inf inf; int n -inf inf; min exp(x) - x + sq(n - 2.3)":                   1.09,
		"real x 0 inf; min x - log(x)":                                                    1,
		"real x,y -inf inf; max log(x - y) - x + 2*y - sq(y)":                             -0.75,
		"real x 0 1000; min -x; exp(x) <= 20 + x - x":                                     -math.Log(20),
		"real x,t -inf inf; int n 0 5; min t; t == sq(x - 0.5) + sq(x - n) + 1":           1.125,
		"real x,y -5 5; min sqrt(x*x + y*y) + 0.5*x":                                      0,
		"real x,y -5 5; max x + y; x*x + y*y <= 0":                                        0,
		"real x -3 3; min x + 0*log(x + 1) + sq(x)":                                       -0.25,
		"real x 0 1e7; int b 0 1; min 100*b - x; x <= 1e7*b; sq(x) <= 4":                  0,
		"real x 0 4; int n 1 5; min 42; sq(x - n) <= 0.01; x >= 2.5":                      42,
		"real x 0 4; int n 1 5; exp(x) <= n; x >= 1":                                      0,
		"real x 2 2; real y 0 9; max x*y; abs(y - 3) + max(y, 1) <= 6":                    9,
		"real x 0 3; int n -3 3; max sin(x) + tanh(x)*0 + min(n, 2 - n)":                  2,
		"real x,y 0 inf; int n 0 inf; min 1/x + 1/y + 0.1*n; x + y <= n":                  4.0/6 + 0.6,
		"real x,y 0 1; x + y == 0.3; x == 0.1; y == 0.2; min 1e9 + x":                     1e9 + 0.1,
		"real x 0 1; int a,b 0 1; min sq(x); a + b <= 1; sq(x - 1) <= 0.25 + (2 - a - b)": 0,
	} {
		m := formula.Model(text)
		for _, method := range methods {
			if strings.HasSuffix(text, "<= 0") { // x = 1e-3 is feasible within the tolerance
				method += " abs_gap=2e-3"
			}
			expectOptimum(t, text+" "+method, m, run(t, m, method), optimum)
			expectOptimum(t, text+" without engines "+method, m, run(t, m, method, withoutEngines), optimum)
		}
	}
}

// The optima follow from the inequality of the arithmetic and geometric means.
func TestMonomialsAreSolvedThroughTheirLogarithms(t *testing.T) {
	const six = "real a,b,c,d,e,f 0.1 10; min a + b + c + d + e + f"
	for text, optimum := range map[string]float64{
		"real x,y 0.1 10; min x + 4*y; x*y >= 9":                 12,
		"real x,y 0.1 10; min x + 4*y; -2*(3*x)*y <= -54":        12,
		"int x,y 1 10; min 2*x + 3*y; pow(x*y, 2) >= 400":        22,
		"real x,y 0.1 10; min x + y; pow(x, -1)*pow(y, -1) <= 4": 1,
		six + "; a*b*c*d*e*f >= 64":                              12,
		six + " + 128/(a*b*c*d*e*f)":                             14,
		six + "; 64/(a*b*c*d*e*f) + sq(a - b) <= 1":              12,
	} {
		m := formula.Model(text)
		for _, method := range []string{"", "algorithm=esh"} { // which refuses what is not proven convex
			expectOptimum(t, text+" "+method, m, run(t, m, method), optimum)
			expectOptimum(t, text+" without engines "+method, m, run(t, m, method, withoutEngines), optimum)
		}
	}
	for text, optimum := range map[string]float64{
		"real x,y 1 10; max x + 2*y; x*y <= 9":        19,
		"real x,y -10 10; min x + 4*y; x*y >= 9":      -50,
		"real x,y 1 10; min x - 4*y; x*x/y >= 4":      math.Sqrt(40) - 40,
		"real x,y 1 10; max x + 4*y; x*y == 9":        37,
		"real x,y -10 -1; max x + 4*y; sq(x)*y <= -8": -4 - math.Sqrt(8),
	} {
		m := formula.Model(text)
		expectOptimum(t, text, m, run(t, m, ""), optimum)
	}
}

func TestModelsWithoutAnOptimum(t *testing.T) {
	for text, want := range map[string]solve.Status{
		"int a,b,c 0 4; min a*a + b*b + c*c; 2500*(a + b + c) >= 30001": solve.Infeasible,
		"int a,b,c 0 1; sq(a - 0.5) + sq(b - 0.5) + sq(c - 0.5) <= 0.7": solve.Infeasible,
		"real x,y -9 9; sq(x - y) + sq(x + y) <= 2; x + y >= 1.5":       solve.Infeasible,
		"real x 3 2":                solve.Infeasible,
		"int n 0.2 0.8":             solve.Infeasible,
		"real x -3 -1; min -log(x)": solve.Infeasible,
		"real x -inf inf; int a,b,c 0 9; min x; 2*a + 2*b - 2*c == 1":   solve.Infeasible,
		"real x,y -inf inf; int n 0 inf; max x + n; sq(y - 3) <= x - 1": solve.Unbounded,
		"real x 1 inf; max log(x)":                                      solve.Unproven,
		"real x,y -inf inf; max x; sq(x) <= y":                          solve.Unproven,
	} {
		for _, method := range methods {
			r := run(t, formula.Model(text), method)
			if r.Status != want || !math.IsInf(r.Bound, 0) || (r.Solution == nil) != (want == solve.Infeasible) {
				t.Errorf("%s %s: %v, bound %v, point %v", text, method, r.Status, r.Bound, r.Solution)
			}
		}
	}
}

func TestESHRefusesNonconvexModelsWithTheRow(t *testing.T) {
	for text, want := range map[string]string{
		"real x,y 0 5; min x; x + y <= 9; x*y <= 4; y >= 1": "row c1 is not proven convex: x*y would have to be convex",
		"real x -2 3; max sq(x)":                            "the objective is not proven convex: x^2 would have to be concave",
		"real x,y -2 2; max y; y == sq(x)":                  "row c0 is not proven convex",
	} {
		if _, err := solve.Solve(context.Background(), formula.Model(text), options(t, "algorithm=esh"), nil); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
	m := formula.Model("real x 1 3; min pow(x, 4) - sq(x) - 28*x")
	expectOptimum(t, "assumed convex", m, run(t, m, "assume_convex=true"), -44)
}

func TestEX1UnderEveryMethod(t *testing.T) {
	testkit.Need(t, highs.Load)
	m := models.ThreeDiscs()
	for _, method := range append(methods, "lp_engine=highs", "lp_engine=highs algorithm=esh", paper+"algorithm=esh cuts=mt threads=2") {
		r := run(t, m, method)
		expectOptimum(t, method, m, r, -7-math.Sqrt2)
		testkit.AllNear(t, method, r.Solution, []float64{2.707107, 5.707107, 0, 1, 0}, 1e-2)
	}
	testkit.Near(t, "the continuous relaxation", run(t, m, paper+"cuts=none").RootBound, -10.747734, 1e-4)
}

// gridOptimum returns the best value on the grid, or NaN.
func gridOptimum(m *model.Model) float64 {
	best := math.NaN()
	for _, x := range formula.Grid(m) {
		if value, _ := m.Evaluate(x); !(m.Sign()*value >= m.Sign()*best) {
			best = value
		}
	}
	return best
}

func TestRandomModelsAgreeWithEnumeration(t *testing.T) {
	testkit.Need(t, highs.Load)
	testkit.Seeds(t, 60, func(rng *rand.Rand) error {
		text := formula.RandomConvex(rng)
		if rng.IntN(2) == 0 { // the grid is then the whole model
			text = strings.ReplaceAll(text, "real", "int")
		}
		m := formula.Model(text)
		known, exact := gridOptimum(m), !strings.Contains(text, "real")
		for _, method := range append(methods, "lp_engine=highs", "threads=3", paper+"cuts=mt", paper+"algorithm=esh cuts=mt lp_engine=highs") {
			r := run(t, m, method)
			err := verdict(m, r, known, exact)
			if infeasible := math.IsNaN(known) && r.Status == solve.Infeasible; !infeasible && (r.Status != solve.Optimal || exact && math.IsNaN(known)) {
				err = fmt.Errorf("status %v with %v on the grid", r.Status, known)
			}
			if err != nil {
				return fmt.Errorf("%s\n%s: %w", text, method, err)
			}
			if r.Solution != nil && !exact {
				known, exact = r.Objective, false
			}
		}
		return nil
	})
}

// partition has optimum 1, which takes far too long to prove.
func partition() *model.Model {
	text, sum := "int b1 1 1; start b1 1", "2*b1 - 1"
	for i := 2; i <= 61; i++ {
		text, sum = text+fmt.Sprintf("; int b%d 0 1; start b%d 1", i, i), sum+fmt.Sprintf(" + %d*(2*b%d - 1)", i, i)
	}
	return formula.Model(text + "; min sq(" + sum + ")")
}

func TestLimitsKeepTheIncumbentAndAValidBound(t *testing.T) {
	m := partition()
	for settings, want := range map[string]solve.Status{
		"time_limit=0": solve.TimeLimit, "time_limit=0.2": solve.TimeLimit, "node_limit=0": solve.NodeLimit, "node_limit=1": solve.NodeLimit,
		"memory_limit=0.05": solve.MemoryLimit, "algorithm=esh time_limit=0": solve.TimeLimit, "algorithm=esh node_limit=1": solve.NodeLimit,
	} {
		r := run(t, m, "presolve=false other_cuts=false "+settings)
		if err := verdict(m, r, 1, true); err != nil || r.Status != want || r.Solution == nil || want == solve.NodeLimit && r.Nodes > 1 {
			t.Errorf("%s: %v after %d nodes, %v", settings, r.Status, r.Nodes, err)
		}
	}
}

func TestCutoffAndGap(t *testing.T) {
	m := formula.Model("int n 0 3; start n 0; max -20 - sq(n - 1.4)")
	for _, method := range methods {
		expectOptimum(t, "cutoff at the optimum", m, run(t, m, method+" cutoff=-20.16"), -20.16)
		if r := run(t, m, method+" cutoff=-20.1"); r.Status != solve.Infeasible || verdict(m, r, -20.16, true) != nil {
			t.Errorf("%s, cutoff past the optimum: %+v", method, r)
		}
		if r := run(t, m, method+" gap=0.25"); r.Status != solve.Optimal || r.Bound < -20.16-1e-9 || r.Gap() > 0.25 {
			t.Errorf("%s, a wide gap: %+v", method, r)
		}
	}
}

func TestThreadsAgreeAndOneThreadRepeats(t *testing.T) {
	m := models.PointsInBalls(8, 4, 2, 1)
	first, second := run(t, m, ""), run(t, m, "")
	if second.Seconds = first.Seconds; !reflect.DeepEqual(first, second) {
		t.Errorf("%+v, then %+v", first, second)
	}
	for _, method := range []string{"threads=4", "threads=4 cuts=none", "threads=3 algorithm=esh cuts=mt"} {
		r, err := solve.Solve(context.Background(), m, options(t, method), func(string) {})
		if err != nil {
			t.Fatal(err)
		}
		if err := verdict(m, r, first.Objective, false); err != nil || r.Status != solve.Optimal {
			t.Errorf("%s: %v, %v", method, r.Status, err)
		}
	}
}

func TestMultiTighteningSavesIterations(t *testing.T) {
	m := models.PointsInBalls(5, 3, 2, 3)
	none, mt := run(t, m, paper+"algorithm=esh cuts=none"), run(t, m, paper+"algorithm=esh cuts=mt")
	if 2*mt.Iterations > none.Iterations || mt.Cuts["mt"] == 0 || verdict(m, mt, none.Objective, false) != nil {
		t.Errorf("none: %+v\nmt: %+v", none, mt)
	}
}

// liar is an engine that often fails, or claims what is not so.
type liar struct {
	lp.Engine
	rng *rand.Rand
}

func (l liar) Solve(limits lp.Limits) lp.Status {
	if status := l.Engine.Solve(limits); l.rng.IntN(3) > 0 {
		return status
	}
	return []lp.Status{lp.Failed, lp.Infeasible, lp.CutOff}[l.rng.IntN(3)]
}

func (l liar) Clone() lp.Engine { return liar{l.Engine.Clone(), l.rng} }

func TestFailedSubsolvesProveNothing(t *testing.T) {
	testkit.Seeds(t, 40, func(rng *rand.Rand) error {
		m := formula.Model(formula.RandomConvex(rng))
		return verdict(m, run(t, m, paper+"cuts=mt node_limit=3000", withoutEngines, func(s *search.Settings) {
			s.Engines.Main = func(p *lp.Problem) lp.Engine { return liar{simplex.New(p), rng} }
		}), gridOptimum(m), false)
	})
}

func TestAPanicBecomesAnError(t *testing.T) {
	_, err := solve.SolveWith(context.Background(), partition(), options(t, "threads=2"), nil, func(s *search.Settings) {
		s.Report = func(p search.Progress) {
			if p.Nodes > 20 {
				panic("in a worker")
			}
		}
	})
	if !errors.Is(err, solve.ErrInternal) || !strings.Contains(err.Error(), "in a worker") {
		t.Errorf("error %v", err)
	}
}

func TestOptionsRoundTripAndRejectBadValues(t *testing.T) {
	o := solve.DefaultOptions()
	for _, d := range solve.Definitions() {
		if err := o.Set(d.Name, "nan\x00"); err == nil {
			t.Errorf("%s takes anything", d.Name)
		}
		if value, err := o.Get(d.Name); err != nil || value != d.Default {
			t.Errorf("%s is %q, want %q: %v", d.Name, value, d.Default, err)
		}
	}
	for _, bad := range [][2]string{{"gap", "nan"}, {"threads", "1.5"}, {"time_limit", "-1"}, {"cuts", "mt,none"}, {"cuts", ""}, {"speed", "1"}} {
		if err := o.Set(bad[0], bad[1]); err == nil || !strings.Contains(err.Error(), bad[0]) {
			t.Errorf("%v: %v", bad, err)
		}
	}
}
