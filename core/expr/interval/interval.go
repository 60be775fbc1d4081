// Package interval is outward-rounded interval arithmetic.
//
// The result of every operation contains the exact image of its arguments.
// Points where the operation is undefined are left out, so the image of an
// interval that misses the domain is empty. Sums and products round only when
// they are inexact: a bound that is exactly zero stays zero, which the sign
// tests of curvature detection rely on.
package interval

import "math"

// Interval is the set of reals from Lo to Hi. It is empty if Lo > Hi.
type Interval struct{ Lo, Hi float64 }

var inf = math.Inf(1)

// Entire returns the real line.
func Entire() Interval { return Interval{-inf, inf} }

// Empty returns the empty set.
func Empty() Interval { return Interval{inf, -inf} }

// Nonnegative returns [0, +Inf).
func Nonnegative() Interval { return Interval{0, inf} }

// Point returns [v, v].
func Point(v float64) Interval { return Interval{v, v} }

// IsEmpty reports whether a holds no real number.
func (a Interval) IsEmpty() bool { return !(a.Lo <= a.Hi) || a.Lo == inf || a.Hi == -inf }

// Contains reports whether v lies in a.
func (a Interval) Contains(v float64) bool { return a.Lo <= v && v <= a.Hi }

// Intersect returns the common part of a and b.
func (a Interval) Intersect(b Interval) Interval { return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Hull returns the smallest interval that contains a and b.
func (a Interval) Hull(b Interval) Interval {
	switch {
	case a.IsEmpty():
		return b
	case b.IsEmpty():
		return a
	}
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

// Neg returns -a.
func (a Interval) Neg() Interval { return Interval{-a.Hi, -a.Lo} }

// Add returns a + b.
func (a Interval) Add(b Interval) Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return Empty()
	}
	return Interval{addDown(a.Lo, b.Lo), -addDown(-a.Hi, -b.Hi)}
}

// Sub returns a - b.
func (a Interval) Sub(b Interval) Interval { return a.Add(b.Neg()) }

// Scale returns c * a.
func (a Interval) Scale(c float64) Interval {
	switch {
	case a.IsEmpty():
		return Empty()
	case c < 0:
		return Interval{mulDown(a.Hi, c), mulUp(a.Lo, c)}
	}
	return Interval{mulDown(a.Lo, c), mulUp(a.Hi, c)}
}

// Mul returns a * b.
func (a Interval) Mul(b Interval) Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return Empty()
	}
	return Interval{
		min(mulDown(a.Lo, b.Lo), mulDown(a.Lo, b.Hi), mulDown(a.Hi, b.Lo), mulDown(a.Hi, b.Hi)),
		max(mulUp(a.Lo, b.Lo), mulUp(a.Lo, b.Hi), mulUp(a.Hi, b.Lo), mulUp(a.Hi, b.Hi)),
	}
}

// Inv returns 1 / a.
func (a Interval) Inv() Interval {
	switch {
	case a.IsEmpty() || a.Lo == 0 && a.Hi == 0:
		return Empty()
	case a.Lo >= 0:
		return Interval{invPositive(a.Hi).Lo, invPositive(a.Lo).Hi}
	case a.Hi <= 0:
		return a.Neg().Inv().Neg()
	}
	return Entire()
}

// Abs returns |a|.
func (a Interval) Abs() Interval {
	if a.IsEmpty() {
		return Empty()
	}
	return Interval{max(0, a.Lo, -a.Hi), max(-a.Lo, a.Hi)}
}

// Max returns the pointwise maximum of a and b.
func (a Interval) Max(b Interval) Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return Empty()
	}
	return Interval{max(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

// Min returns the pointwise minimum of a and b.
func (a Interval) Min(b Interval) Interval { return a.Neg().Max(b.Neg()).Neg() }

func below(v float64) float64 { return math.Nextafter(v, -inf) }

// addDown rounds a + b towards -Inf; Knuth's two-sum gives the exact error.
func addDown(a, b float64) float64 {
	sum := a + b
	if sum == inf {
		return math.MaxFloat64
	}
	part := sum - a
	if (a-(sum-part))+(b-part) < 0 {
		return below(sum)
	}
	return sum
}

// mulDown rounds a * b towards -Inf, with 0 * Inf = 0.
func mulDown(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	product := float64(a * b)
	switch {
	case product == inf:
		return math.MaxFloat64
	case math.Abs(product) < 1e-290: // the error term itself may underflow
		if (a > 0) == (b > 0) {
			return 0
		}
		return -2e-290
	case math.FMA(a, b, -product) < 0:
		return below(product)
	}
	return product
}

func mulUp(a, b float64) float64 { return -mulDown(-a, b) }

// invPositive encloses 1/v for v in [0, +Inf].
func invPositive(v float64) Interval {
	if v == inf {
		return Point(0)
	}
	q := 1 / math.Abs(v)
	if math.FMA(q, v, -1) == 0 {
		return Point(q)
	}
	return Interval{below(q), math.Nextafter(q, inf)}
}
