package expr

import "math"

// expandProduct writes t, a product, as a sum of convex terms if it is the
// perspective of a convex function or a convex quadratic over a positive affine
// function.
func (a *Analyzer) expandProduct(t Term) (Combination, bool) {
	n := a.Graph.nodes[t.Node]
	if n.Op != Mul || t.Coef == 0 {
		return Combination{}, false
	}
	unit := Term{math.Copysign(1, t.Coef), t.Node}
	known, done := a.expansions[unit]
	if !done {
		known.terms, known.ok = a.expandFactors(unit.Coef, n)
		a.expansions[unit] = known
	}
	return known.terms.Scaled(math.Abs(t.Coef)), known.ok
}

// expansion is a remembered result of expandProduct.
type expansion struct {
	terms Combination
	ok    bool
}

func (a *Analyzer) expandFactors(sign float64, n Node) (Combination, bool) {
	for _, order := range [][2]ID{{n.Args[0], n.Args[1]}, {n.Args[1], n.Args[0]}} {
		factor, body := order[0], order[1]
		if a.Graph.IsAffine(body) {
			continue
		}
		if a.Graph.IsAffine(factor) && a.Range(factor).Lo > 0 {
			return a.expandPerspective(sign, factor, body)
		}
		if f := a.Graph.nodes[factor]; f.Op == Pow && f.Value == -1 && a.Graph.nodes[body].Op == Sum {
			return a.expandQuotient(sign, body, factor)
		}
	}
	return Combination{}, false
}

// expandPerspective handles coef * s * f(x/s, 1/s), which is convex where s > 0
// if coef * f is. The quotients stand in as helper variables while f is examined.
func (a *Analyzer) expandPerspective(coef float64, s, body ID) (Combination, bool) {
	g := a.Graph
	reciprocal := g.Pow(s, -1)
	one := g.Const(1)
	helpers, numerators, quotients := map[ID]ID{}, map[ID]ID{}, map[ID]ID{}
	helperFor := func(numerator ID) ID {
		if _, known := helpers[numerator]; !known {
			quotient := g.Mul(numerator, reciprocal)
			r := a.Range(quotient)
			a.lower, a.upper = append(a.lower, r.Lo), append(a.upper, r.Hi)
			helper := g.Var(len(a.lower) - 1)
			helpers[numerator], numerators[helper], quotients[helper] = helper, numerator, quotient
		}
		return helpers[numerator]
	}
	replacements := map[ID]ID{}
	for _, part := range g.Reachable(body) {
		n := g.nodes[part]
		if part == reciprocal {
			replacements[part] = helperFor(one)
		} else if n.Op == Mul && (n.Args[0] == reciprocal || n.Args[1] == reciprocal) {
			if top, affine := g.Affine(n.Args[0] + n.Args[1] - reciprocal); affine {
				divided := Combination{Terms: []Term{{top.Constant, helperFor(one)}}}
				for _, t := range top.Terms {
					divided.Terms = append(divided.Terms, Term{t.Coef, helperFor(t.Node)})
				}
				replacements[part] = g.Sum(divided)
			}
		}
	}
	f := g.Substitute(body, replacements)
	for _, j := range g.Variables(f) {
		if _, isHelper := quotients[g.Var(int(j))]; !isHelper {
			return Combination{}, false
		}
	}
	terms, ok := a.ConvexTerms(g.Flatten(f).Scaled(coef))
	if !ok {
		return Combination{}, false
	}
	result := g.Flatten(s).Scaled(terms.Constant)
	for _, t := range terms.Terms {
		if numerator, linear := numerators[t.Node]; linear {
			result.Terms = append(result.Terms, Term{t.Coef, numerator})
			continue
		}
		piece := g.Mul(s, g.Substitute(t.Node, quotients))
		a.proven[piece] |= a.Curvature(t.Node)
		result.Terms = append(result.Terms, Term{t.Coef, piece})
	}
	return result, true
}

// expandQuotient distributes a reciprocal over the convex terms of a sum.
func (a *Analyzer) expandQuotient(coef float64, sum, reciprocal ID) (Combination, bool) {
	g := a.Graph
	terms, ok := a.ConvexTerms(g.Flatten(sum).Scaled(coef))
	if !ok {
		return Combination{}, false
	}
	result := Combination{Terms: []Term{{terms.Constant, reciprocal}}}
	for _, t := range terms.Terms {
		result.Terms = append(result.Terms, Term{t.Coef, g.Mul(t.Node, reciprocal)})
	}
	for _, t := range result.Terms {
		if !a.isConvex(t) {
			return Combination{}, false
		}
	}
	return result, true
}
