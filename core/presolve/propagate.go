package presolve

import (
	"math"

	"github.com/hullcut/hullcut/core/expr/interval"
	"github.com/hullcut/hullcut/core/model"
)

// activity is the smallest value of sign times a row's linear part.
type activity struct {
	finite, size float64 // the sum of the finite terms, and of their sizes
	infinite     int     // how many terms are -Inf
	widest       float64 // the largest range of a term
}

func (d *Domain) leastActivity(row *Row, sign float64) activity {
	var act activity
	values := row.Value[:len(row.Index)]
	for k, j := range row.Index {
		a := sign * values[k]
		near, far := d.Lower[j], d.Upper[j]
		if a < 0 {
			near, far = far, near
		}
		if term := a * near; term < -math.MaxFloat64 {
			act.infinite++
		} else {
			act.finite += term
			act.size += math.Abs(term)
		}
		if width := a * (far - near); width > act.widest {
			act.widest = width
		}
	}
	d.Work += int64(len(values)) + 2
	return act
}

func (a activity) least() float64 {
	if a.infinite > 0 {
		return math.Inf(-1)
	}
	return a.finite - RoundOff*a.size
}

func (d *Domain) propagateRow(i int32) bool {
	row := &d.network.rows[i]
	lower, upper := row.Lower, row.Upper
	if int(i) == len(d.queued)-1 {
		upper = d.cutoff
	}
	tolerance := d.network.problem.Tolerance
	if lower > upper+2*tolerance*model.ToleranceScale(upper) {
		return false
	}
	if row.Nonlinear == nil {
		return (upper > math.MaxFloat64 || d.propagateSide(row, 1, upper, tolerance*model.ToleranceScale(upper))) &&
			(lower < -math.MaxFloat64 || d.propagateSide(row, -1, -lower, tolerance*model.ToleranceScale(lower)))
	}
	part := row.Nonlinear.Range(d.Lower, d.Upper, &d.work)
	d.Work += 10 * int64(row.Nonlinear.Size())
	if part.IsEmpty() {
		return false
	}
	linear := interval.Interval{Lo: d.leastActivity(row, 1).least(), Hi: -d.leastActivity(row, -1).least()}
	sides := interval.Interval{Lo: min(lower, upper), Hi: upper}
	rest, target := sides.Sub(part), sides.Sub(linear)
	if rest.Hi < linear.Hi && !d.propagateSide(row, 1, rest.Hi, tolerance*model.ToleranceScale(upper)) ||
		rest.Lo > linear.Lo && !d.propagateSide(row, -1, -rest.Lo, tolerance*model.ToleranceScale(lower)) {
		return false
	}
	// Only a domain can narrow the arguments of a part that fits its target.
	if target.Lo <= part.Lo && part.Hi <= target.Hi && d.progress == treeProgress {
		return true
	}
	for k, r := range row.Nonlinear.Narrow(interval.Interval{Lo: -loosened(-target.Lo), Hi: loosened(target.Hi)}, &d.work) {
		if j := row.Nonlinear.Vars[k]; !d.propose(j, 1, r.Hi, 0) || !d.propose(j, -1, -r.Lo, 0) {
			return false
		}
	}
	return true
}

// loosened pads a bound that may carry round-off, which the inverse of a flat
// function would magnify. Whole numbers stay, so that switching off fixes exactly.
func loosened(upper float64) float64 {
	if upper == math.Trunc(upper) {
		return upper
	}
	return upper + 1e-9*(1+math.Abs(upper))
}

// propagateSide uses sign * (linear part) <= side.
func (d *Domain) propagateSide(row *Row, sign, side, tolerance float64) bool {
	act := d.leastActivity(row, sign)
	slack, roundOff := side-act.finite, RoundOff*(act.size+math.Abs(side))
	if act.infinite == 0 {
		if slack < -tolerance-roundOff {
			return false
		}
		slack = max(slack, 0)
	}
	if act.infinite > 1 || act.infinite == 0 && slack >= act.widest {
		return true
	}
	for k, j := range row.Index {
		a, direction, near, far := sign*row.Value[k], 1.0, d.Lower[j], d.Upper[j]
		if a < 0 {
			a, direction, near, far = -a, -1, -far, -near
		}
		switch unbounded := near < -math.MaxFloat64; {
		case unbounded:
			near = 0
		case act.infinite > 0 || a*(far-near) <= slack:
			continue
		}
		if !d.propose(j, direction, near+slack/a, roundOff/a) {
			return false
		}
	}
	return true
}

// propose offers direction * x[j] <= bound, known up to roundOff.
func (d *Domain) propose(j int32, direction, bound, roundOff float64) bool {
	near, far := d.Lower[j], d.Upper[j]
	if direction < 0 {
		near, far = -far, -near
	}
	if !(bound < far) || math.Abs(bound) > largestBound {
		return true
	}
	switch whole := math.Round(bound); {
	case d.integer[j]:
		bound += roundOff
	case bound-roundOff <= near:
		bound = near
	case math.Abs(bound-whole) <= roundOff:
		bound = whole
	default:
		bound += roundOff
	}
	if !d.integer[j] && bound > near && far < math.MaxFloat64 {
		if gain := far - bound; gain < d.progress*min(far-near, max(1, math.Abs(far))) || gain < 1e-7 {
			return true
		}
	}
	if direction < 0 {
		return d.Restrict(Bounds{j, -bound, math.Inf(1)})
	}
	return d.Restrict(Bounds{j, math.Inf(-1), bound})
}
