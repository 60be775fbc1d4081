package simplex

import (
	"math"
	"math/bits"
	"slices"
)

const (
	maxUpdates = 96
	dropTol    = 1e-13 // smaller entries of a solve are round-off
)

type entry struct {
	at int32
	v  float64
}

// lists packs consecutive sparse vectors into one array.
type lists struct {
	start   []int32
	entries []entry
}

func (l *lists) reset()           { l.start, l.entries = append(l.start[:0], 0), l.entries[:0] }
func (l *lists) end()             { l.start = append(l.start, int32(len(l.entries))) }
func (l *lists) at(k int) []entry { return l.entries[l.start[k]:l.start[k+1]] }
func (l *lists) truncate(count int) {
	l.start, l.entries = l.start[:count+1], l.entries[:l.start[count]]
}

func (l *lists) clone() lists { return lists{slices.Clone(l.start), slices.Clone(l.entries)} }

// transpose makes l the transpose of source, with count vectors.
func (l *lists) transpose(source *lists, count int) {
	l.start = resized(l.start, count+2)
	clear(l.start)
	for _, e := range source.entries {
		l.start[e.at+2]++
	}
	for k := 2; k < len(l.start); k++ {
		l.start[k] += l.start[k-1]
	}
	l.entries = resized(l.entries, len(source.entries))
	for k := range len(source.start) - 1 {
		for _, e := range source.at(k) {
			l.entries[l.start[e.at+1]] = entry{int32(k), e.v}
			l.start[e.at+1]++
		}
	}
	l.start = l.start[:count+1]
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// vector is a dense array with a bit for each place that may be nonzero. Walking
// the bits visits the nonzeros in order, which is all that a sparse triangular
// solve needs. Every solve leaves it zero.
type vector struct {
	val  []float64
	mark []uint64
}

func newVector(n int) vector { return vector{make([]float64, n), make([]uint64, n/64+1)} }

func (w *vector) add(at int32, v float64) {
	w.val[at] += v
	w.mark[at>>6] |= 1 << (at & 63)
}

// addScaled adds factor * entries.
func (w *vector) addScaled(factor float64, entries []entry) {
	val, mark := w.val, w.mark
	if len(entries) < 12 {
		for _, e := range entries {
			val[e.at] += factor * e.v
			mark[e.at>>6] |= 1 << (e.at & 63)
		}
		return
	}
	// Setting bits of one word in turn would make each entry wait for the one before.
	word, set := entries[0].at>>6, uint64(0)
	for _, e := range entries {
		val[e.at] += factor * e.v
		if e.at>>6 != word {
			mark[word] |= set
			word, set = e.at>>6, 0
		}
		set |= 1 << (e.at & 63)
	}
	mark[word] |= set
}

func (w *vector) dot(entries []entry) float64 {
	sum, val := 0.0, w.val
	for _, e := range entries {
		sum += e.v * val[e.at]
	}
	return sum
}

func negligible(v float64) bool { return math.Abs(v) < dropTol }

// significant is 0 for a negligible v and 1 otherwise, without a branch.
func significant(v float64) int {
	return int((math.Float64bits(dropTol) - math.Float64bits(v)&^(1<<63)) >> 63)
}

// nonzeros appends w's entries to out and leaves w as it is.
func (w *vector) nonzeros(out []entry) []entry {
	for word, set := range w.mark {
		for ; set != 0; set &= set - 1 {
			at := word<<6 | bits.TrailingZeros64(set)
			if v := w.val[at]; !negligible(v) {
				out = append(out, entry{int32(at), v})
			}
		}
	}
	return out
}

// drain appends w's entries to out and zeroes w.
func (w *vector) drain(out []entry) []entry {
	for word, set := range w.mark {
		for ; set != 0; set &= set - 1 {
			at := word<<6 | bits.TrailingZeros64(set)
			if v := w.val[at]; !negligible(v) {
				out = append(out, entry{int32(at), v})
			}
			w.val[at] = 0
		}
		w.mark[word] = 0
	}
	return out
}

// lu is M = L R^-1 U with Forrest-Tomlin updates. A slot is a place in the pivot
// order. An update retires one slot and gives the new column the next unused
// one, so the order of slots is always the order of elimination. Entries left in
// a retired slot are skipped, never deleted.
type lu struct {
	n            int
	lCols, lRows lists
	uCols, uRows lists // uCols goes on with one spike per update; uRows does not
	etas         lists // per update, the row that it eliminated
	retired      []retiredSlot
	invDiag      []float64 // zero in a retired slot
	hasLCol      []uint64
	hasLRow      []uint64
	slotOfCoord  []int32 // the row permutation
	coordOfSlot  []int32
	baseSize     int
}

type retiredSlot struct {
	slot    int32
	invDiag float64
}

func (f *lu) clone() *lu {
	return &lu{
		f.n, f.lCols.clone(), f.lRows.clone(), f.uCols.clone(), f.uRows.clone(), f.etas.clone(),
		slices.Clone(f.retired), slices.Clone(f.invDiag), slices.Clone(f.hasLCol), slices.Clone(f.hasLRow),
		slices.Clone(f.slotOfCoord), slices.Clone(f.coordOfSlot), f.baseSize,
	}
}

func (f *lu) updates() int { return len(f.retired) }

// added counts the entries that the updates hold.
func (f *lu) added() int { return len(f.etas.entries) + len(f.uCols.entries) - int(f.uCols.start[f.n]) }

// worn reports whether factorising anew would be cheaper than going on.
func (f *lu) worn() bool {
	return f.updates() >= maxUpdates || f.updates() >= 20 && f.added()*f.updates() > 40*(f.baseSize+f.n)
}

// load adds factor times a vector, indexed by coordinate, to w.
func (f *lu) load(w *vector, factor float64, entries []entry) {
	for _, e := range entries {
		w.add(f.slotOfCoord[e.at], factor*e.v)
	}
}

// applyL replaces w by R L^-1 w.
func (f *lu) applyL(w *vector) {
	for word, has := range f.hasLCol {
		for set := w.mark[word] & has; set != 0; set = w.mark[word] & has {
			bit := bits.TrailingZeros64(set)
			has &= ^uint64(1) << bit
			slot := word<<6 | bit
			if v := w.val[slot]; !negligible(v) {
				w.addScaled(-v, f.lCols.at(slot))
			}
		}
	}
	for u, old := range f.retired {
		v := w.val[old.slot] - w.dot(f.etas.at(u))
		w.val[old.slot] = 0
		if !negligible(v) {
			w.add(int32(f.n+u), v)
		}
	}
}

// solveU appends U^-1 w, indexed by slot, to out.
func (f *lu) solveU(w *vector, out []entry) []entry {
	val, mark := w.val, w.mark
	for word := (f.n + f.updates()) >> 6; word >= 0; word-- {
		for mark[word] != 0 {
			bit := bits.Len64(mark[word]) - 1
			mark[word] &^= 1 << bit
			slot := word<<6 | bit
			v := val[slot] * f.invDiag[slot]
			val[slot] = 0
			if !negligible(v) {
				out = append(out, entry{int32(slot), v})
				w.addScaled(-v, f.uCols.at(slot))
			}
		}
	}
	return out
}

// solveUTransposed replaces w, indexed by slot, by U^-T w.
func (f *lu) solveUTransposed(w *vector) {
	val, mark := w.val, w.mark
	for word := 0; word<<6 < f.n; word++ {
		open := ^uint64(0)
		if rest := f.n - word<<6; rest < 64 {
			open = 1<<rest - 1
		}
		for set := mark[word] & open; set != 0; set = mark[word] & open {
			bit := bits.TrailingZeros64(set)
			open &= ^uint64(1) << bit
			slot := word<<6 | bit
			v := val[slot] * f.invDiag[slot]
			if negligible(v) {
				val[slot] = 0
				continue
			}
			val[slot] = v
			w.addScaled(-v, f.uRows.at(slot))
		}
	}
	for slot := f.n; slot < f.n+f.updates(); slot++ {
		if f.invDiag[slot] == 0 {
			continue
		}
		v := (val[slot] - w.dot(f.uCols.at(slot))) * f.invDiag[slot]
		val[slot] = 0
		if !negligible(v) {
			w.add(int32(slot), v)
		}
	}
}

// applyLTransposed appends L^-T R' w, indexed by coordinate, to out.
func (f *lu) applyLTransposed(w *vector, out []entry) []entry {
	val, mark := w.val, w.mark
	for u := f.updates() - 1; u >= 0; u-- {
		v := val[f.n+u]
		val[f.n+u] = 0
		if !negligible(v) {
			w.add(f.retired[u].slot, v)
			w.addScaled(-v, f.etas.at(u))
		}
	}
	for word := (f.n + f.updates()) >> 6; word >= 0; word-- {
		for mark[word] != 0 {
			bit := bits.Len64(mark[word]) - 1
			mark[word] &^= 1 << bit
			slot := word<<6 | bit
			v := val[slot]
			val[slot] = 0
			if !negligible(v) {
				out = append(out, entry{f.coordOfSlot[slot], v})
				if f.hasLRow[word]>>bit&1 != 0 {
					w.addScaled(-v, f.lRows.at(slot))
				}
			}
		}
	}
	return out
}

// replace puts a new column in place of the one in slot, and returns its slot.
// spike is R L^-1 of that column, unitRow is U^-T e_slot, and pivot their product.
func (f *lu) replace(slot int32, spike, unitRow []entry, pivot float64) int32 {
	diag := 1 / f.invDiag[slot]
	for _, e := range unitRow {
		if e.at != slot {
			f.etas.entries = append(f.etas.entries, entry{e.at, -e.v * diag})
		}
	}
	f.etas.end()
	for _, e := range spike {
		if e.at != slot {
			f.uCols.entries = append(f.uCols.entries, e)
		}
	}
	f.uCols.end()
	fresh := int32(f.n + f.updates())
	f.retired = append(f.retired, retiredSlot{slot, f.invDiag[slot]})
	f.invDiag[slot], f.invDiag[fresh] = 0, 1/(diag*pivot)
	return fresh
}

// undo takes back all updates but the first count.
func (f *lu) undo(count int) {
	for u := f.updates() - 1; u >= count; u-- {
		f.invDiag[f.retired[u].slot], f.invDiag[f.n+u] = f.retired[u].invDiag, 0
	}
	f.retired = f.retired[:count]
	f.etas.truncate(count)
	f.uCols.truncate(f.n + count)
}
