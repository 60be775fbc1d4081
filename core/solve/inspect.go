package solve

import (
	"context"

	"github.com/hullcut/hullcut/core/model"
	"github.com/hullcut/hullcut/core/presolve"
)

// Sizes counts a model's parts.
type Sizes struct {
	Variables, Binaries, Integers  int // Integers leaves out the binaries
	Rows, NonlinearRows, Equations int
	NonlinearObjective             bool
}

func sizesOf(m *model.Model) Sizes {
	s := Sizes{Variables: len(m.Variables), Rows: len(m.Rows), NonlinearObjective: !m.Graph.IsAffine(m.Objective)}
	for _, v := range m.Variables {
		if v.Integer && v.Lower >= 0 && v.Upper <= 1 {
			s.Binaries++
		} else if v.Integer {
			s.Integers++
		}
	}
	for _, row := range m.Rows {
		if !m.Graph.IsAffine(row.Body) {
			s.NonlinearRows++
		}
		if row.Lower == row.Upper {
			s.Equations++
		}
	}
	return s
}

// Inspection is what can be said of a model without solving it.
type Inspection struct {
	Sizes
	Infeasible bool   // by presolve alone
	NotConvex  string // the first row that is not proven convex, and why; "" if all are
	Selections []presolve.Selection
	// Auxiliaries is the number of variables that the reformulation adds.
	Auxiliaries int
	Links       int // nonconvex operators
	// BigMRows are nonlinear rows with a binary of a selection, and OnOffRows those
	// that a binary switches off together with their variables.
	BigMRows, OnOffRows int
}

// Inspect examines m as a solve with the default options would.
func Inspect(ctx context.Context, m *model.Model) (in *Inspection, err error) {
	defer Recover(&err)
	if err := m.Validate(); err != nil {
		return nil, err
	}
	o := DefaultOptions()
	in = &Inspection{Sizes: sizesOf(m)}
	p, feasible := presolve.New(ctx, m, o.feasibilityTol)
	if in.Infeasible = !feasible; in.Infeasible {
		return in, nil
	}
	in.Selections = p.Selections()
	selected := make([]bool, p.NumCols())
	for _, s := range in.Selections {
		for _, j := range s.Cols {
			selected[j] = true
		}
	}
	for _, row := range p.Rows {
		for _, j := range row.Index {
			if row.Nonlinear != nil && selected[j] {
				in.BigMRows++
				break
			}
		}
	}
	f, err := formulate(ctx, m, &o)
	if err != nil {
		return nil, err
	}
	if in.Links = len(f.Links); !f.IsConvex() {
		in.NotConvex = f.NotConvex.Error()
	}
	in.Infeasible, in.Auxiliaries = f.Infeasible, f.NumCols()-len(m.Variables)
	for i := range f.Convex {
		if f.Convex[i].HasSwitch() {
			in.OnOffRows++
		}
	}
	return in, nil
}
