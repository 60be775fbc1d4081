package hull

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var dot = floats.Dot

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// corral holds affinely independent points whose hull's nearest point to the origin
// lies inside it (Wolfe).
type corral struct {
	members [][]float64
	weights []float64
	point   []float64
}

// add takes in p if it brings the hull nearer to the origin.
func (c *corral) add(p []float64) {
	if c.point != nil && dot(c.point, p) >= dot(c.point, c.point)*(1-1e-12) {
		return
	}
	members, weights := append(slices.Clip(c.members), p), append(slices.Clone(c.weights), 0)
	for {
		target := affineNearest(members)
		if target == nil {
			return
		}
		// Move towards the affine hull's nearest point until a weight reaches 0.
		share, leaving := 1.0, -1
		for k, w := range target {
			if w < 0 && weights[k]/(weights[k]-w) <= share {
				share, leaving = weights[k]/(weights[k]-w), k
			}
		}
		for k, w := range target {
			weights[k] += share * (w - weights[k])
		}
		if leaving < 0 {
			break
		}
		members, weights = slices.Delete(slices.Clone(members), leaving, leaving+1), slices.Delete(weights, leaving, leaving+1)
	}
	c.members, c.weights, c.point = members, weights, make([]float64, len(p))
	for k, member := range members {
		floats.AddScaled(c.point, weights[k], member)
	}
}

// affineNearest returns the weights of the point of the members' affine hull that is
// nearest to the origin, or nil if they are dependent.
func affineNearest(members [][]float64) []float64 {
	first, others := members[0], members[1:]
	if len(others) == 0 {
		return []float64{1}
	}
	if len(others) > len(first) {
		return nil
	}
	edges := mat.NewDense(len(first), len(others), nil)
	for k, member := range others {
		edges.SetCol(k, floats.SubTo(make([]float64, len(first)), first, member))
	}
	var weights mat.VecDense
	if weights.SolveVec(edges, mat.NewVecDense(len(first), first)) != nil {
		return nil
	}
	rest := weights.RawVector().Data
	return append([]float64{1 - floats.Sum(rest)}, rest...)
}
