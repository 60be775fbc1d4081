package relax

import (
	"fmt"
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/expr"
	"github.com/hullcut/hullcut/core/expr/interval"
	"github.com/hullcut/hullcut/core/presolve"
)

// NotConvexError names the row that could not be proven convex.
type NotConvexError struct {
	Where  string // "the objective" or "row NAME"
	Reason string
}

func (e *NotConvexError) Error() string {
	return fmt.Sprintf("%s is not proven convex: %s", e.Where, e.Reason)
}

// convexForm is body <= upper with every term of body convex, or assumed to be.
type convexForm struct {
	body   expr.Combination
	upper  float64
	source int
	whole  bool // its terms may not be separated
}

// slackRow is an equation that is relaxed to its convex side, because col can
// always be moved to close it without harm to any other row or the objective.
type slackRow struct {
	row  presolve.Row
	col  int32
	coef float64
}

// prove writes sign * body <= sign * side with convex terms.
func (b *builder) prove(row *presolve.Row, sign, side float64) (convexForm, error) {
	body := row.Body(b.graph).Scaled(sign)
	if b.settings.Extended {
		if inner, upper, ok := b.invertOuter(body, sign*side); ok {
			if terms, convex := b.analyzer.ConvexTerms(inner); convex {
				return convexForm{body: terms, upper: upper, source: row.Source}, nil
			}
		}
	}
	terms, convex := b.analyzer.ConvexTerms(body)
	if convex {
		return convexForm{body: terms, upper: sign * side, source: row.Source}, nil
	}
	if b.settings.AssumeConvex {
		return convexForm{body: body, upper: sign * side, source: row.Source, whole: true}, nil
	}
	where, needed := "the objective", "convex"
	if row.Source != presolve.NoSource {
		where = "row " + b.Model.RowName(row.Source)
	} else {
		sign = b.Model.Sign()
	}
	if sign < 0 {
		needed = "concave"
	}
	culprit := b.graph.Text(b.graph.Sum(terms.Scaled(sign)), b.Model.VariableName, 120)
	return convexForm{}, &NotConvexError{where, fmt.Sprintf("%s would have to be %s within the bounds", culprit, needed)}
}

// invertOuter rewrites c * phi(sum) <= upper, for a monotone phi, as a bound on
// the sum, whose terms can then be separated. It is scaled to the same slope.
func (b *builder) invertOuter(body expr.Combination, upper float64) (expr.Combination, float64, bool) {
	if len(body.Terms) != 1 || math.IsInf(upper, 0) {
		return body, upper, false
	}
	c, n := body.Terms[0].Coef, *b.graph.Node(body.Terms[0].Node)
	if len(n.Args) != 1 || b.graph.Node(n.Args[0]).Op != expr.Sum || b.graph.IsAffine(n.Args[0]) {
		return body, upper, false
	}
	level, nonnegative := upper/c, b.analyzer.Range(n.Args[0]).Lo >= 0
	var root, slope float64
	switch {
	case n.Op == expr.Pow && nonnegative && level > 0:
		root = math.Pow(level, 1/n.Value)
		slope = c * n.Value * level / root
	case n.Op == expr.Log && nonnegative:
		root = math.Exp(level)
		slope = c / root
	case n.Op == expr.Exp && level > 0:
		root, slope = math.Log(level), c*level
	}
	if size := math.Abs(slope); !(size > 1e-6 && size < 1e6) {
		return body, upper, false
	}
	return b.graph.Flatten(n.Args[0]).Scaled(slope), slope*root + 1e-14*math.Abs(slope*root), true
}

// convexForms proves each side of a nonlinear row that has to be enforced.
func (b *builder) convexForms(row *presolve.Row) ([]convexForm, error) {
	var forms []convexForm
	dropped := b.droppedSide(row)
	for _, sign := range []float64{1, -1} {
		side := row.Upper
		if sign < 0 {
			side = row.Lower
		}
		if math.IsInf(side, 0) || sign == dropped || b.alwaysHolds(row, sign, side) {
			continue
		}
		form, err := b.prove(row, sign, side)
		if err != nil {
			return nil, err
		}
		forms = append(forms, form)
	}
	if len(forms) == 2 && (forms[0].whole || forms[1].whole) {
		return nil, &NotConvexError{"row " + b.Model.RowName(row.Source), "it is nonlinear and bounded on both sides, which assume_convex cannot make convex"}
	}
	return forms, nil
}

// droppedSide returns the sign of the side of an equation that need not be
// enforced, or 0.
func (b *builder) droppedSide(row *presolve.Row) float64 {
	if row.Lower != row.Upper {
		return 0
	}
	for _, sign := range []float64{1, -1} {
		if _, convex := b.analyzer.ConvexTerms(row.Body(b.graph).Scaled(sign)); !convex && b.closesItself(row, sign) {
			return sign
		}
	}
	return 0
}

// alwaysHolds reports whether the box implies one side of a row. The box may
// owe its bounds to this very row, but it is enforced in any case.
func (b *builder) alwaysHolds(row *presolve.Row, sign, side float64) bool {
	return b.analyzer.Range(b.graph.Sum(row.Body(b.graph))).Scale(sign).Hi <= sign*side
}

// closesItself looks for a column that lets the side sign * body <= sign * side
// of an equation be dropped, and records it.
func (b *builder) closesItself(row *presolve.Row, sign float64) bool {
	for k, j := range row.Index {
		// A point that misses only this side is repaired by moving j this way.
		direction := -math.Copysign(1, sign*row.Value[k])
		if b.Integer[j] || b.locks(j, direction) != 1 {
			continue
		}
		rest := row.Body(b.graph)
		rest.Terms = append(rest.Terms, expr.Term{Coef: -row.Value[k], Node: b.graph.Var(int(j))})
		reach := interval.Point(row.Upper).Sub(b.analyzer.Range(b.graph.Sum(rest))).Mul(interval.Point(row.Value[k]).Inv())
		if v := b.Model.Variables[j]; direction < 0 && reach.Lo >= v.Lower || direction > 0 && reach.Hi <= v.Upper {
			b.slackRows = append(b.slackRows, slackRow{*row, j, row.Value[k]})
			return true
		}
	}
	return false
}

// locks counts the rows, the objective included, that moving j in direction may harm.
func (b *builder) locks(j int32, direction float64) int {
	if b.lockCounts == nil {
		b.lockCounts = make([][2]int, len(b.Model.Variables))
		objective := b.statedObjective
		objective.Upper = 0
		for _, row := range append(slices.Clone(b.stated), objective) {
			for k, col := range row.Columns() {
				for way, move := range []float64{-1, 1} {
					if k >= len(row.Index) || move*row.Value[k] > 0 && !math.IsInf(row.Upper, 1) ||
						move*row.Value[k] < 0 && !math.IsInf(row.Lower, -1) {
						b.lockCounts[col][way]++
					}
				}
			}
		}
	}
	return b.lockCounts[j][int(direction+1)/2]
}

// domainRows returns the rows argument >= 0 that keep a row's logarithms and
// powers defined, where the box does not.
func (b *builder) domainRows(row *presolve.Row) []presolve.Row {
	var rows []presolve.Row
	for _, id := range b.graph.Reachable(row.Node) {
		n := *b.graph.Node(id)
		if n.Op != expr.Log && (n.Op != expr.Pow || interval.IsInteger(n.Value)) || b.guarded[n.Args[0]] {
			continue
		}
		b.guarded[n.Args[0]] = true
		if b.analyzer.Range(n.Args[0]).Lo < 0 && !b.analyzer.IsNonnegativeQuadratic(n.Args[0]) {
			rows = append(rows, presolve.NewRow(b.graph, 0, b.graph.Flatten(n.Args[0]), math.Inf(1), row.Source))
		}
	}
	return rows
}
