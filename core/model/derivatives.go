package model

import "github.com/hullcut/hullcut/core/expr"

// ObjectiveRow stands for the objective where a row's number is asked for.
const ObjectiveRow = -1

// Compiled is a row's body or the objective, ready for evaluation. It belongs to one goroutine.
type Compiled struct {
	*expr.Function
	Linear  bool
	Work    expr.Workspace
	hessian *expr.Hessian
}

// Compile returns a row's body, or the objective with the disjunctions' costs.
func (m *Model) Compile(row int) *Compiled {
	g := expr.NewGraph()
	importer := expr.NewImporter(m.Graph, g, func(j int32) expr.ID { return g.Var(int(j)) })
	if row != ObjectiveRow {
		body := importer.Copy(m.Rows[row].Body)
		return &Compiled{Function: g.Compile(body), Linear: g.IsAffine(body)}
	}
	sum := expr.Combination{Terms: []expr.Term{{Coef: 1, Node: importer.Copy(m.Objective)}}}
	for _, d := range m.Disjunctions {
		for k, cost := range d.Costs {
			sum.Terms = append(sum.Terms, expr.Term{Coef: cost, Node: g.Var(int(d.Terms[k]))})
		}
	}
	body := g.Sum(sum)
	return &Compiled{Function: g.Compile(body), Linear: g.IsAffine(body)}
}

// Hessian returns the second derivatives' evaluator.
func (c *Compiled) Hessian() *expr.Hessian {
	if c.hessian == nil {
		c.hessian = expr.NewHessian(c.Function)
	}
	return c.hessian
}
