package nl

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/hullcut/hullcut/core/model"
)

// Target is what a suffix annotates.
type Target int

// The targets, in the format's order.
const (
	OnVariables Target = iota
	OnRows
	OnObjectives
	OnProblem
)

// Suffix is a named annotation; absent indices have the value 0.
type Suffix struct {
	Name   string
	Target Target
	Values map[int]float64
}

// IsUsed reports whether the suffix is part of the model.
func (s Suffix) IsUsed() bool {
	return s.Target == OnVariables && (s.Name == "priority" || s.Name == "sosno" || s.Name == "ref")
}

func (r *reader) readSuffix() {
	const realValued = 4
	h := &r.header
	kind, count := r.integer("the suffix's kind"), r.count("the number of values")
	suffix := Suffix{r.name("the suffix's name"), Target(kind & 3), map[int]float64{}}
	if suffix.Name == "sos" {
		r.fail("suffix sos, from AMPL's piecewise-linear terms, is not supported; state the sets with sosno and ref")
	}
	r.readPairs("a suffix value", []int{h.vars, h.rows + h.logical, h.objectives, 1}[suffix.Target], count, func(index int) {
		if kind&realValued != 0 {
			suffix.Values[index] = r.bound("a suffix value")
		} else {
			suffix.Values[index] = float64(r.integer("a suffix value"))
		}
	})
	r.file.Suffixes = append(r.file.Suffixes, suffix)
}

// applySuffixes reads priorities and ordered sets. Variables with one sosno form a
// set, of width 2 if it is negative, in the order of their ref.
func (f *File) applySuffixes() error {
	used := map[string]map[int]float64{}
	for _, s := range f.Suffixes {
		if s.IsUsed() {
			used[s.Name] = s.Values
		}
	}
	m, members, ref := f.Model, map[float64][]int32{}, used["ref"]
	for j := range m.Variables {
		m.Variables[j].Priority = int(min(max(used["priority"][j], -1e9), 1e9))
		if number := used["sosno"][j]; number != 0 {
			members[number] = append(members[number], int32(j))
		}
	}
	for _, number := range slices.Sorted(maps.Keys(members)) {
		set := model.Set{Variables: members[number], Width: 1}
		slices.SortStableFunc(set.Variables, func(a, b int32) int { return cmp.Compare(ref[int(a)], ref[int(b)]) })
		if number < 0 {
			set.Width = 2
			for k, j := range set.Variables[1:] {
				if ref[int(j)] == ref[int(set.Variables[k])] {
					return fmt.Errorf("the set with sosno %g has no order: two of its variables have ref %g", number, ref[int(j)])
				}
			}
		}
		m.Sets = append(m.Sets, set)
	}
	return nil
}
