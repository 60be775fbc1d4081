package relax

import (
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/expr"
)

// A monomial, a product of powers u_i^p_i of positive affine u_i, curves in all its variables at
// once, so tangents approach it slowly. Its logarithm, the sum of p_i log u_i, is separable.

// logarithmOf returns the logarithm of a monomial with two factors or more.
func (b *builder) logarithmOf(id expr.ID) (sum expr.Combination, ok bool) {
	const maxVisits, leastBase = 1000, 1e-6
	g, pending := b.graph, []expr.Term{{Coef: 1, Node: id}}
	var work expr.Workspace
	var factors []expr.Term
	for visits := 0; len(pending) > 0; visits++ {
		t := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		switch n := *g.Node(t.Node); {
		case visits > maxVisits:
			return sum, false
		case g.IsAffine(t.Node):
			if !(g.Compile(t.Node).Range(b.Lower, b.Upper, &work).Lo >= leastBase) {
				return sum, false
			}
			factors = append(factors, t)
		case n.Op == expr.Mul:
			pending = append(pending, expr.Term{Coef: t.Coef, Node: n.Args[0]}, expr.Term{Coef: t.Coef, Node: n.Args[1]})
		case n.Op == expr.Pow:
			pending = append(pending, expr.Term{Coef: t.Coef * n.Value, Node: n.Args[0]})
		default:
			scaled := g.Flatten(t.Node)
			if n.Op != expr.Sum || len(scaled.Terms) != 1 || scaled.Constant != 0 || scaled.Terms[0].Coef <= 0 {
				return sum, false
			}
			sum.Constant += t.Coef * math.Log(scaled.Terms[0].Coef)
			pending = append(pending, expr.Term{Coef: t.Coef, Node: scaled.Terms[0].Node})
		}
	}
	for _, t := range factors {
		sum.Terms = append(sum.Terms, expr.Term{Coef: t.Coef, Node: g.Unary(expr.Log, t.Node)})
	}
	sum = g.Flatten(g.Sum(sum))
	return sum, len(sum.Terms) > 1
}

// boundOnLogarithm rewrites c * monomial <= upper as a bound on the logarithm, scaled to the
// same slope. That is convex for more powers than the monomial is, as in x y >= 1.
func (b *builder) boundOnLogarithm(c float64, monomial expr.ID, upper float64) (expr.Combination, float64, bool) {
	sum, ok := b.logarithmOf(monomial)
	if !ok || !(upper/c > 0) || !(math.Abs(upper) > 1e-6 && math.Abs(upper) < 1e6) {
		return sum, upper, false
	}
	side, margin := math.Log(upper/c)-sum.Constant, 1e-14*(1+math.Abs(math.Log(upper/c))+math.Abs(sum.Constant))
	sum.Constant = 0
	return sum.Scaled(upper), upper*side + math.Abs(upper)*margin, true
}

// throughLogarithms returns a monomial with many negative powers as the exponential of
// columns for its logarithms, and any other function as it is.
func (b *builder) throughLogarithms(id expr.ID) expr.ID {
	sum, ok := b.logarithmOf(id)
	if !ok || len(sum.Terms) <= longestArgument || slices.ContainsFunc(sum.Terms, func(t expr.Term) bool { return t.Coef >= 0 }) {
		return id
	}
	b.weigh(sum)
	return b.graph.Unary(expr.Exp, b.graph.Sum(b.linearised(sum)))
}
