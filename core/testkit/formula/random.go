package formula

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/hullcut/hullcut/core/model"
)

func pick[T any](rng *rand.Rand, items ...T) T { return items[rng.IntN(len(items))] }

// RandomExpression returns any expression in the variables, up to a depth.
func RandomExpression(rng *rand.Rand, variables []string, depth int) string {
	if depth == 0 {
		return pick(rng, pick(rng, variables...), pick(rng, variables...), affine(rng, variables, 2))
	}
	form := pick(rng, "(# + #)", "(# - #)", "(2*# + 1)", "(# * #)", "(# * #)", "(# / #)", "sq(#)", "sq(#)", "sqrt(#)", "pow(#, 3)", "pow(#, 1.5)",
		"pow(#, -1)", "pow(#, -2)", "pow(#, -0.5)", "pow(#, 0.3)", "pow(#, #)", "exp(#)", "log(#)", "abs(#)", "sin(#)", "cos(#)", "tan(#)", "tanh(#)",
		"min(#, #)", "max(#, #)", "(-#)")
	for strings.Contains(form, "#") {
		form = strings.Replace(form, "#", RandomExpression(rng, variables, rng.IntN(depth)), 1)
	}
	return form
}

func affine(rng *rand.Rand, variables []string, terms int) string {
	text := fmt.Sprint(float64(rng.IntN(9)-4) / 2)
	for range terms {
		text += fmt.Sprintf(" + %v*%s", pick(rng, -3, -2, -1, -0.5, 0.5, 1, 2, 3), pick(rng, variables...))
	}
	return "(" + text + ")"
}

func convexSum(rng *rand.Rand, variables []string) string {
	var terms []string
	for range 1 + rng.IntN(3) {
		form := pick(rng, "sq(#)", "sq(#)", "0.3*sq(#)", "exp(0.3*#)", "abs(#)", "max(#, #)", "-log(40 + #)", "-sqrt(40 + #)", "30/(40 + #)", "sqrt(1 + sq(#) + sq(#))")
		for strings.Contains(form, "#") {
			form = strings.Replace(form, "#", affine(rng, variables, 1+rng.IntN(2)), 1)
		}
		terms = append(terms, form)
	}
	return strings.Join(terms, " + ") + " + " + affine(rng, variables, 2)
}

// RandomConvex returns a small convex MINLP with negative and shifted bounds,
// general integers, a selection row, big-M rows and an on/off variable.
func RandomConvex(rng *rand.Rand) string { return randomModel(rng, convexSum) }

func randomModel(rng *rand.Rand, function func(*rand.Rand, []string) string) string {
	text := "int a,b,c,d 0 1; real u 0 2"
	for _, name := range []string{"real x", "int n", "int k"} {
		lower := rng.IntN(6) - 4
		text += fmt.Sprintf("; %s %d %d", name, lower, lower+2+rng.IntN(2))
	}
	all, wide := strings.Split("a b c d u x n k", " "), strings.Split("u x n k", " ")
	text += "; a + b + c " + pick(rng, "==", "<=") + " 1; u <= 2*d"
	// Each row is set to hold, with some room, at one point.
	m := Model(text)
	point := pick(rng, Grid(m)...)
	for i := range 2 + rng.IntN(3) {
		body := function(rng, wide)
		if rng.IntN(3) == 0 {
			body = affine(rng, all, 4)
		}
		id := Expression(m, body)
		side := m.Graph.Values(point)[id] + 3*rng.Float64() - 0.3
		if side-side != 0 {
			side = 1
		}
		text += fmt.Sprintf("; %s <= %.3f", body, side)
		if rng.IntN(3) > 0 {
			text += fmt.Sprintf(" - %d + 150*(1 - %s)", rng.IntN(3), all[i])
		}
	}
	objective := affine(rng, all, 6) + pick(rng, "", " + 2*sq(u) - 3*u", " + "+function(rng, all), " + "+function(rng, all))
	return text + pick(rng, "; min ("+objective+")", "; max -("+objective+")")
}

// Grid returns the feasible points of a small bounded model among all integer
// values and steps of 1/2 in the continuous variables.
func Grid(m *model.Model) (feasible [][]float64) {
	x := make([]float64, len(m.Variables))
	var visit func(j int)
	visit = func(j int) {
		if j == len(x) {
			if _, violation := m.Evaluate(x); violation == 0 {
				feasible = append(feasible, append([]float64(nil), x...))
			}
			return
		}
		v, step := m.Variables[j], 0.5
		if v.Integer {
			step = 1
		}
		for x[j] = v.Lower; x[j] <= v.Upper; x[j] += step {
			visit(j + 1)
		}
	}
	visit(0)
	return feasible
}

// RandomNonconvex is RandomConvex with any operators, and many products.
func RandomNonconvex(rng *rand.Rand) string {
	return randomModel(rng, func(rng *rand.Rand, variables []string) string {
		text := affine(rng, variables, 1)
		if rng.IntN(2) == 0 {
			return text + " + " + RandomExpression(rng, variables, 2)
		}
		for range 2 + rng.IntN(6) {
			text += fmt.Sprintf(" + %d*%s*%s", rng.IntN(7)-3, pick(rng, variables...), pick(rng, variables...))
		}
		return text
	})
}

// RandomLogic returns a proposition over the atoms, up to a depth.
func RandomLogic(rng *rand.Rand, atoms []string, depth int) string {
	if depth == 0 {
		return pick(rng, atoms...)
	}
	form := pick(rng, "not(#)", "and(#, #)", "or(#, #)", "or(#, #, #)", "xor(#, #)", "xor(#, #, #)", "implies(#, #)", "equivalent(#, #)",
		"at_least(K, #, #, #)", "at_most(K, #, #, #)", "exactly(K, #, #, #)")
	for form = strings.Replace(form, "K", fmt.Sprint(rng.IntN(5)), 1); strings.Contains(form, "#"); {
		form = strings.Replace(form, "#", RandomLogic(rng, atoms, rng.IntN(depth)), 1)
	}
	return form
}

// RandomDisjunctive returns a small model with disjunctions of every kind: nested, with
// empty terms, costs, equations, and functions that are undefined outside their term.
func RandomDisjunctive(rng *rand.Rand) string {
	wide, kind := []string{"x", "y", "n"}, func() string { return pick(rng, "either", "either", "any") }
	text := fmt.Sprintf("int a,b,c,d,e 0 1; real x -2 2; real y 0 3; int n -1 2; %s a:%d b c:1", kind(), rng.IntN(4)-1)
	text += pick(rng, "", "; "+kind()+" d e:2", "; within a "+kind()+" d e", "; within b "+kind()+" d:-1 e")
	for _, indicator := range strings.Split("if a,if a,if b,if b,if c,if d,unless d,if e", ",") {
		body := pick(rng, affine(rng, wide, 2), affine(rng, wide, 1), "sq"+affine(rng, wide, 1)+" + sq"+affine(rng, wide, 1), "sq(x) - y", "x*y",
			"log"+affine(rng, wide, 1), "2/"+affine(rng, wide, 1), "exp(x) - y", RandomExpression(rng, wide, 2))
		if rng.IntN(4) > 0 {
			text += fmt.Sprintf("; %s %s %s %d", indicator, body, pick(rng, "<=", "<=", "<=", ">=", ">=", "=="), rng.IntN(3))
		}
	}
	if rng.IntN(2) == 0 {
		text += "; require " + RandomLogic(rng, []string{"a", "b", "d", "e", "n <= 0", "n + a == 1"}, 2)
	}
	return text + pick(rng, "; min ", "; max -") + "(" + affine(rng, wide, 3) + pick(rng, "", " + sq(x - 0.5) + sq(y - 1)") + ")"
}
