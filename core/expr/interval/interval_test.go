package interval

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/hullcut/hullcut/core/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func span(lo, hi float64) Interval { return Interval{Lo: lo, Hi: hi} }

// around draws a point and an interval that holds it, often at an end.
func around(t *rapid.T) (float64, Interval) {
	x := rapid.Float64Range(-50, 50).Draw(t, "x")
	reach := rapid.OneOf(rapid.Just(0.0), rapid.Just(math.Inf(1)), rapid.Just(math.Abs(x)), rapid.Float64Range(0, 9))
	return x, span(x-reach.Draw(t, "below"), x+reach.Draw(t, "above"))
}

func TestArithmeticEnclosesExactResults(t *testing.T) {
	holds := func(i Interval, exact *big.Rat) bool {
		return (math.IsInf(i.Lo, -1) || new(big.Rat).SetFloat64(i.Lo).Cmp(exact) <= 0) &&
			(math.IsInf(i.Hi, 1) || new(big.Rat).SetFloat64(i.Hi).Cmp(exact) >= 0)
	}
	for range 20 {
		rapid.Check(t, func(t *rapid.T) {
			x, a := around(t)
			y, b := around(t)
			p, q := new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y)
			if !holds(a.Add(b), new(big.Rat).Add(p, q)) || !holds(a.Sub(b), new(big.Rat).Sub(p, q)) ||
				!holds(a.Mul(b), new(big.Rat).Mul(p, q)) || !holds(a.Scale(y), new(big.Rat).Mul(p, q)) ||
				!holds(a.Pow(2), new(big.Rat).Mul(p, p)) || x != 0 && !holds(a.Inv(), new(big.Rat).Inv(p)) {
				t.Fatalf("%v in %v, %v in %v", x, a, y, b)
			}
		})
	}
}

func TestFunctionsEncloseTheirValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			x, a := around(t)
			p := rapid.SampledFrom([]float64{-3, -2, -1, -0.5, 0.5, 1.0 / 3, 1.5, 2, 3, 4}).Draw(t, "p")
			for k, c := range []struct {
				image Interval
				value float64
			}{
				{a.Exp(), math.Exp(x)}, {a.Log(), math.Log(x)}, {a.Sin(), math.Sin(x)}, {a.Cos(), math.Cos(x)},
				{a.Tan(), math.Tan(x)}, {a.Tanh(), math.Tanh(x)}, {a.Abs(), math.Abs(x)}, {a.Pow(p), math.Pow(x, p)},
			} {
				if !math.IsNaN(c.value-c.value) && !c.image.Contains(c.value) {
					t.Fatalf("function %d of %v in %v: %v is not in %v", k, x, a, c.value, c.image)
				}
			}
			if v := math.Pow(x, p); !math.IsNaN(v-v) && !Point(x).Pow(p).PowPreimage(p, a).Contains(x) {
				t.Fatalf("the preimage of %v^%v in %v misses it", x, p, a)
			}
		}
	})
}

func TestExactResultsStayExact(t *testing.T) {
	for _, c := range [][2]Interval{
		{span(1, 3).Sub(Point(1)), span(0, 2)}, {span(-2, 3).Pow(2), span(0, 9)}, {span(-1, 4).Pow(0.5), span(0, 2)},
		{span(0, 4).Inv(), span(0.25, math.Inf(1))}, {Point(1).Log(), Point(0)}, {Point(0).Mul(Entire()), Point(0)},
	} {
		if c[0] != c[1] {
			t.Errorf("%v, want %v", c[0], c[1])
		}
	}
	if !span(-2, 0).Log().IsEmpty() || !Point(0).Inv().IsEmpty() || !span(-2, -1).Pow(1.5).IsEmpty() {
		t.Error("an image outside the domain is not empty")
	}
}
