# Example 3 of Vecchietti, Lee and Grossmann: solve it, then ask for the cut at (5, 4).
using Hullcut, Printf

m = Hullcut.Model()
x, y = variable!(m, "x", 0, 5), variable!(m, "y", 0, 5)
either!(m, ((x - a)^2 + (y - b)^2 <= r for (a, b, r) in [(4, 2, 0.5), (3, 4, 1), (1, 1, 1.5)])...)
minimize!(m, (x - 6)^2 + (y - 4)^2)
r = solve(m)
@printf("%s: %.3f at (%.1f, %.1f)\n", r.status, r.objective, r[x], r[y])
cut = separate(m, [x => 5, y => 4]; cuts = :hull)[1]
@printf("%.4f x + %.4f y <= %.4f\n", cut[x], cut[y], cut.upper)
