package models

import (
	"fmt"
	"math/rand/v2"

	"github.com/hullcut/hullcut/core/expr"
	"github.com/hullcut/hullcut/core/model"
)

func atMost(body expr.ID, upper float64) model.Row {
	return model.Row{Body: body, Lower: -inf, Upper: upper}
}
func isZero(body expr.ID) model.Row { return model.Row{Body: body} }

// either adds a disjunction with a new binary for each term, and returns those.
func either(m *model.Model, name string, costs []float64, terms ...[]model.Row) []int32 {
	d := model.Disjunction{Name: name, Costs: costs, Exclusive: true, Parent: model.NoParent}
	for k, rows := range terms {
		indicator := int32(len(m.Variables))
		m.AddVariable(fmt.Sprintf("%s.%d", name, k), 0, 1, true)
		for _, row := range rows {
			m.Conditionals = append(m.Conditionals, model.Conditional{Row: row, Indicator: indicator, Value: true})
		}
		d.Terms = append(d.Terms, indicator)
	}
	m.Disjunctions = append(m.Disjunctions, d)
	return d.Terms
}

// require adds a proposition over binary variables.
func require(m *model.Model, op model.Connective, count int, variables ...int32) {
	p := model.Proposition{Op: op, Count: count}
	for _, j := range variables {
		p.Args = append(p.Args, must(m.AddProposition(model.Proposition{Op: model.IsTrue, Variable: j})))
	}
	m.Required = append(m.Required, must(m.AddProposition(p)))
}

// must is for propositions that are valid by construction.
func must(number int32, err error) int32 {
	if err != nil {
		panic(err)
	}
	return number
}

// PointsInBallsDisjunctive is PointsInBalls with a disjunction for each point.
func PointsInBallsDisjunctive(balls, points, dimensions int, seed uint64) *model.Model {
	return pointsInBalls(balls, points, dimensions, seed, func(m *model.Model, i int, point []expr.ID, centres [][]float64) (chosen []expr.ID) {
		var terms [][]model.Row
		for _, centre := range centres {
			terms = append(terms, []model.Row{atMost(squaredDistance(m.Graph, point, centre), 1)})
		}
		for _, j := range either(m, fmt.Sprintf("ball[%d]", i), nil, terms...) {
			chosen = append(chosen, m.Graph.Var(int(j)))
		}
		return chosen
	})
}

// JobShop minimises the makespan of jobs that each visit every machine in their own order.
func JobShop(jobs, machines int, seed uint64) *model.Model {
	rng, m := rand.New(rand.NewPCG(seed, 0)), model.New()
	g, horizon := m.Graph, float64(9*jobs*machines)
	m.Objective = m.AddVariable("makespan", 0, horizon, false)
	type task struct {
		start    expr.ID
		duration float64
	}
	before := func(a task, b expr.ID) model.Row { return atMost(g.Sub(a.start, b), -a.duration) }
	queues := make([][]task, machines)
	for job := range jobs {
		var last *task
		for _, machine := range rng.Perm(machines) {
			t := task{m.AddVariable(fmt.Sprintf("start[%d,%d]", job, machine), 0, horizon, false), float64(1 + rng.IntN(9))}
			if last != nil {
				m.Rows = append(m.Rows, before(*last, t.start))
			}
			for other, earlier := range queues[machine] {
				either(m, fmt.Sprintf("order[%d,%d,%d]", other, job, machine), nil, []model.Row{before(earlier, t.start)}, []model.Row{before(t, earlier.start)})
			}
			queues[machine], last = append(queues[machine], t), &t
		}
		m.Rows = append(m.Rows, before(*last, m.Objective))
	}
	return m
}

// ConstrainedLayout places rectangles, without overlap and each inside one of some
// circles, at the least weighted 1-norm distance from each other.
func ConstrainedLayout(rectangles, circles int, seed uint64) *model.Model {
	rng, m := rand.New(rand.NewPCG(seed, 0)), model.New()
	g := m.Graph
	centres, radii := make([][]float64, circles), make([]float64, circles)
	for r := range centres {
		centres[r], radii[r] = []float64{10 + 60*rng.Float64(), 10 + 60*rng.Float64()}, 6+3*rng.Float64()
	}
	position, half := make([][2]expr.ID, rectangles), make([][2]float64, rectangles)
	var distances []expr.ID
	for i := range rectangles {
		for axis := range 2 {
			position[i][axis], half[i][axis] = m.AddVariable(fmt.Sprintf("%c[%d]", "xy"[axis], i), 0, 80, false), 1.5+2*rng.Float64()
		}
		inside := make([][]model.Row, circles)
		for r, centre := range centres {
			for _, corner := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
				shifted := []float64{centre[0] + corner[0]*half[i][0], centre[1] + corner[1]*half[i][1]}
				inside[r] = append(inside[r], atMost(squaredDistance(g, position[i][:], shifted), radii[r]*radii[r]))
			}
		}
		either(m, fmt.Sprintf("circle[%d]", i), nil, inside...)
		for j := range i {
			var apart [][]model.Row
			weight := float64(1 + rng.IntN(9))
			for axis := range 2 {
				difference, room := g.Sub(position[i][axis], position[j][axis]), half[i][axis]+half[j][axis]
				apart = append(apart, []model.Row{atMost(difference, -room)}, []model.Row{atMost(g.Scale(-1, difference), -room)})
				distances = append(distances, g.Scale(weight, absolute(m, fmt.Sprintf("[%d,%d,%d]", j, i, axis), difference, 80)))
			}
			either(m, fmt.Sprintf("apart[%d,%d]", j, i), nil, apart...)
		}
	}
	m.Objective = g.Add(distances...)
	return m
}

// ProcessSynthesis picks units for a chain of stages, to maximise profit. A unit that is
// built has a fixed cost and a yield with diminishing returns; one that is not has no flow.
func ProcessSynthesis(stages, units int, seed uint64) *model.Model {
	const capacity = 12
	rng, m := rand.New(rand.NewPCG(seed, 0)), model.New()
	g := m.Graph
	var profit, produced []expr.ID
	var earlier []int32
	for stage := range stages {
		var fed, made []expr.ID
		var built []int32
		for unit := range units {
			name := fmt.Sprintf("[%d,%d]", stage, unit)
			in, out := m.AddVariable("in"+name, 0, capacity, false), m.AddVariable("out"+name, 0, capacity, false)
			yield := g.Scale(2+2*rng.Float64(), g.Unary(expr.Log, g.Add(g.Const(1), g.Scale(0.3+0.4*rng.Float64(), in))))
			running, idle := []model.Row{atMost(g.Sub(out, yield), 0)}, []model.Row{isZero(in), isZero(out)}
			built = append(built, either(m, "unit"+name, []float64{-(4 + 8*rng.Float64()), 0}, running, idle)[0])
			fed, made, profit = append(fed, in), append(made, out), append(profit, g.Scale(-rng.Float64(), in))
			if stage > 0 && unit%2 == 0 { // some units need the one before them
				require(m, model.Implies, 0, built[unit], earlier[unit])
			}
		}
		if stage > 0 {
			m.AddRow(fmt.Sprintf("balance[%d]", stage), -inf, g.Sub(g.Add(fed...), g.Add(produced...)), 0)
		}
		require(m, model.AtMost, (units+1)/2, built...)
		produced, earlier = made, built
	}
	m.Objective, m.Maximize = g.Add(append(profit, g.Scale(float64(4*stages), g.Add(produced...)))...), true
	return m
}
