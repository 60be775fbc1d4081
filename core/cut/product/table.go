// Package product separates cuts on the columns w_ij = x_i x_j: RLT, triangle and
// eigenvector cuts.
package product

import (
	"github.com/hullcut/hullcut/core/relax"
)

type neighbour struct{ col, product int32 }

// Table indexes a formulation's products and squares. It never changes.
type Table struct {
	column     map[[2]int32]int32
	neighbours [][]neighbour // by column, without the column itself
	factors    []int32       // the columns that have any
}

// NewTable indexes f.
func NewTable(f *relax.Formulation) *Table {
	t := &Table{column: map[[2]int32]int32{}, neighbours: make([][]neighbour, f.NumCols())}
	for _, p := range f.Products {
		t.column[[2]int32{min(p.A, p.B), max(p.A, p.B)}] = p.Result
		if p.A != p.B {
			t.neighbours[p.A] = append(t.neighbours[p.A], neighbour{p.B, p.Result})
			t.neighbours[p.B] = append(t.neighbours[p.B], neighbour{p.A, p.Result})
		}
	}
	for j, list := range t.neighbours {
		if len(list) > 0 {
			t.factors = append(t.factors, int32(j))
		}
	}
	return t
}

func (t *Table) product(i, j int32) (col int32, exists bool) {
	col, exists = t.column[[2]int32{min(i, j), max(i, j)}]
	return col, exists
}
