package presolve

import (
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/expr"
)

// tightenBigM shrinks the coefficient of each binary that switches an
// inequality off: if the row has slack s everywhere that a literal holds, s is
// taken from its side for that value alone. It returns how many it changed.
func (p *Problem) tightenBigM(im Implications) (changed int) {
	const longestRow = 200
	lower, upper := slices.Clone(p.Lower), slices.Clone(p.Upper)
	var work expr.Workspace
	for i := range p.Rows {
		row := &p.Rows[i]
		hasLower, hasUpper, cols := !math.IsInf(row.Lower, -1), !math.IsInf(row.Upper, 1), row.Columns()
		if hasLower == hasUpper || len(cols) > longestRow || !slices.ContainsFunc(row.Index, p.IsBinary) {
			continue
		}
		sign, side := 1.0, row.Row.Row
		if hasLower {
			sign, side = -1, Negated(side)
		}
		side.Value = slices.Clone(side.Value)
		highest := func() float64 {
			top := MaxActivity(&side, lower, upper)
			if row.Nonlinear != nil {
				top += row.Nonlinear.Range(lower, upper, &work).Scale(sign).Hi
			}
			return top
		}
		if highest() <= side.Upper+1e-9 {
			continue
		}
		for k, z := range row.Index {
			if !p.IsBinary(z) || side.Value[k] == 0 {
				continue
			}
			off := LiteralOf(z, 0)
			if side.Value[k] < 0 {
				off = LiteralOf(z, 1)
			}
			for _, j := range cols {
				b, _ := im.Range(off, j)
				lower[j], upper[j] = max(p.Lower[j], b.Lower), min(p.Upper[j], b.Upper)
			}
			lower[z], upper[z] = off.Value(), off.Value()
			// Never past a zero coefficient, so that the row keeps its meaning.
			slack := min(side.Upper-highest(), math.Abs(side.Value[k]))
			for _, j := range cols {
				lower[j], upper[j] = p.Lower[j], p.Upper[j]
			}
			if !(slack > 1e-4*math.Abs(side.Value[k])) {
				continue
			}
			if slack > (1-1e-9)*math.Abs(side.Value[k]) {
				side.Upper += math.Abs(side.Value[k]) - slack
				slack = math.Abs(side.Value[k])
			}
			side.Value[k] -= math.Copysign(slack, side.Value[k])
			side.Upper -= slack * (1 - off.Value())
			changed++
		}
		side.Index = slices.Clone(side.Index)
		for k := len(side.Value) - 1; k >= 0; k-- {
			if side.Value[k] == 0 {
				side.Index, side.Value = slices.Delete(side.Index, k, k+1), slices.Delete(side.Value, k, k+1)
			}
		}
		if hasLower {
			side = Negated(side)
		}
		row.Row.Row = side
	}
	return changed
}
