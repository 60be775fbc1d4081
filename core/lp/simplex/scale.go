package simplex

import (
	"math"

	"github.com/hullcut/hullcut/core/lp"
)

// powerOfTwo returns the power of two nearest to v, so scaling is exact.
func powerOfTwo(v float64) float64 {
	if !(v > 0) || math.IsInf(v, 0) {
		return 1
	}
	_, exponent := math.Frexp(v * math.Sqrt2)
	return math.Ldexp(1, exponent-1)
}

// columnScales returns the unit in which each column is measured, from a few
// passes of geometric-mean scaling.
func columnScales(p *lp.Problem) []float64 {
	const passes, limit = 3, 1 << 14
	n := p.NumCols()
	scale, smallest, largest := make([]float64, n), make([]float64, n), make([]float64, n)
	for j := range scale {
		scale[j] = 1
	}
	for range passes {
		for j := range n {
			smallest[j], largest[j] = math.Inf(1), 0
		}
		for _, row := range p.Rows {
			lo, hi := math.Inf(1), 0.0
			for k, j := range row.Index {
				if size := math.Abs(row.Value[k]) * scale[j]; size > 0 {
					lo, hi = min(lo, size), max(hi, size)
				}
			}
			mean := math.Sqrt(max(lo, 1e-8*hi) * hi)
			for k, j := range row.Index {
				if size := math.Abs(row.Value[k]) / mean; size > 0 {
					smallest[j], largest[j] = min(smallest[j], size), max(largest[j], size)
				}
			}
		}
		for j := range n {
			if largest[j] > 0 {
				scale[j] = min(limit, max(1.0/limit, 1/math.Sqrt(max(smallest[j], 1e-8*largest[j])*largest[j])))
			}
		}
	}
	for j := range scale {
		scale[j] = powerOfTwo(scale[j])
	}
	return scale
}

// costScale brings the typical scaled cost to 1, and the largest to at most 1e4.
func costScale(cost, unit []float64) float64 {
	logSum, count, largest := 0, 0, 0.0
	for j, c := range cost {
		if c != 0 {
			size := math.Abs(c * unit[j])
			_, exponent := math.Frexp(size)
			logSum, count, largest = logSum+exponent, count+1, max(largest, size)
		}
	}
	if count == 0 {
		return 1
	}
	return powerOfTwo(min(math.Ldexp(1, -logSum/count), 1e4/largest))
}

// toleranceFor keeps a variable's violation under primalTol both as scaled and
// as stated, unless that would ask for more than the arithmetic can give.
func toleranceFor(unit float64) float64 { return max(1e-10, primalTol*min(1, 1/unit)) }
