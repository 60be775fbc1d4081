"""Example 3 of Vecchietti, Lee and Grossmann: solve it, then ask for the cut at (5, 4)."""

import hullcut as hc

m = hc.Model()
x, y = m.var("x", 0, 5), m.var("y", 0, 5)
m.either(*((x - a) ** 2 + (y - b) ** 2 <= r for a, b, r in [(4, 2, 0.5), (3, 4, 1), (1, 1, 1.5)]))
m.minimize((x - 6) ** 2 + (y - 4) ** 2)
r = m.solve()
print(f"{r.status}: {r.objective:.3f} at ({r[x]:.1f}, {r[y]:.1f})")
(cut,) = m.separate({x: 5, y: 4}, cuts="hull")
print(f"{cut.coefficients[x]:.4f} x + {cut.coefficients[y]:.4f} y <= {cut.upper:.4f}")
