package separate

import (
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/lp"
)

// Linear is a relaxation of the model: optimise Offset + Cost.x in the model's sense.
type Linear struct {
	*lp.Problem
	Integer []bool
	Offset  float64
}

// Relaxation returns the first linear relaxation, which no request changes.
func (s *Separator) Relaxation() Linear {
	f := s.extended.form
	if f.Infeasible {
		zeros := func() []float64 { return make([]float64, s.variables) }
		return Linear{&lp.Problem{Cost: zeros(), Lower: zeros(), Upper: zeros(), Rows: []lp.Row{{Lower: math.Inf(-1), Upper: -1}}}, make([]bool, s.variables), 0}
	}
	r := firstRelaxation(f, s.settings.Engines)
	defer r.Close()
	p, sign := r.Engine.Problem().Clone(), s.model.Sign()
	for j := range p.Cost {
		p.Cost[j] = sign*p.Cost[j] + 0
	}
	integer := slices.Clone(f.Integer)
	clear(integer[len(f.Model.Variables):]) // the others' integrality is implied
	return Linear{p, integer, sign*f.Offset + 0}
}
