// Package models generates the models that the examples and tests use.
package models

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hullcut/hullcut/core/expr"
	"github.com/hullcut/hullcut/core/model"
)

var inf = math.Inf(1)

func squaredDistance(g *expr.Graph, point []expr.ID, centre []float64) expr.ID {
	var squares []expr.ID
	for k, c := range centre {
		squares = append(squares, g.Pow(g.Sub(point[k], g.Const(c)), 2))
	}
	return g.Add(squares...)
}

// inBall adds the big-M row |point - centre|^2 <= 1 + bigM (1 - chosen).
func inBall(m *model.Model, name string, point []expr.ID, centre []float64, chosen expr.ID, bigM float64) {
	m.AddRow(name, -inf, m.Graph.Add(squaredDistance(m.Graph, point, centre), m.Graph.Scale(bigM, chosen)), 1+bigM)
}

// absolute returns a new variable that is at least |difference|.
func absolute(m *model.Model, name string, difference expr.ID, largest float64) expr.ID {
	d := m.AddVariable("d"+name, 0, largest, false)
	m.AddRow("above"+name, 0, m.Graph.Sub(d, difference), inf)
	m.AddRow("below"+name, 0, m.Graph.Add(d, difference), inf)
	return d
}

// ThreeDiscs is EX1 of Kronqvist and Misener: minimise -x1 - x2 over three unit
// discs, with binaries x3 to x5.
func ThreeDiscs() *model.Model {
	m := model.New()
	point := []expr.ID{m.AddVariable("x1", 0, 8, false), m.AddVariable("x2", 0, 8, false)}
	var chosen []expr.ID
	for k, centre := range [][]float64{{1, 2}, {2, 5}, {4, 1}} {
		chosen = append(chosen, m.AddVariable(fmt.Sprint("x", k+3), 0, 1, true))
		inBall(m, fmt.Sprint("disc", k+1), point, centre, chosen[k], 29.944)
	}
	m.AddRow("one_disc", 1, m.Graph.Add(chosen...), 1)
	m.Objective = m.Graph.Scale(-1, m.Graph.Add(point...))
	return m
}

// PointsInBalls places points in distinct unit balls, with random centres in
// [0, 10]^dimensions, so that the sum of their pairwise 1-norm distances is least
// (Kronqvist and Misener, appendix). It is stated with big-M rows.
func PointsInBalls(balls, points, dimensions int, seed uint64) *model.Model {
	return pointsInBalls(balls, points, dimensions, seed, func(m *model.Model, i int, point []expr.ID, centres [][]float64) (chosen []expr.ID) {
		for r, centre := range centres {
			chosen = append(chosen, m.AddVariable(fmt.Sprintf("in[%d,%d]", i, r), 0, 1, true))
			inBall(m, fmt.Sprintf("ball[%d,%d]", i, r), point, centre, chosen[r], tightestM(centre, centres))
		}
		m.AddRow(fmt.Sprintf("placed[%d]", i), 1, m.Graph.Add(chosen...), 1)
		return chosen
	})
}

// placer puts point number i in one of the balls, and returns a binary for each.
type placer func(m *model.Model, i int, point []expr.ID, centres [][]float64) []expr.ID

func pointsInBalls(balls, points, dimensions int, seed uint64, place placer) *model.Model {
	rng, m := rand.New(rand.NewPCG(seed, 0)), model.New()
	g := m.Graph
	centres := make([][]float64, balls)
	for r := range centres {
		for range dimensions {
			centres[r] = append(centres[r], 10*rng.Float64())
		}
	}
	position, occupants := make([][]expr.ID, points), make([][]expr.ID, balls)
	var distances []expr.ID
	for i := range points {
		for k := range dimensions {
			position[i] = append(position[i], m.AddVariable(fmt.Sprintf("p[%d,%d]", i, k), 0, 10, false))
		}
		for r, chosen := range place(m, i, position[i], centres) {
			occupants[r] = append(occupants[r], chosen)
		}
		if i > 0 { // the points are interchangeable
			m.AddRow(fmt.Sprintf("order[%d]", i), 0, g.Sub(position[i][0], position[i-1][0]), inf)
		}
		for j := range i {
			for k := range dimensions {
				distances = append(distances, absolute(m, fmt.Sprintf("[%d,%d,%d]", j, i, k), g.Sub(position[i][k], position[j][k]), 10))
			}
		}
	}
	for r := range centres {
		m.AddRow(fmt.Sprintf("room[%d]", r), -inf, g.Add(occupants[r]...), 1)
	}
	m.Objective = g.Add(distances...)
	return m
}

// tightestM reaches from centre to the far side of the farthest ball.
func tightestM(centre []float64, all [][]float64) float64 {
	reach := 0.0
	for _, other := range all {
		distance := 0.0
		for k := range centre {
			distance = math.Hypot(distance, centre[k]-other[k])
		}
		reach = max(reach, distance+1)
	}
	return reach*reach - 1
}
