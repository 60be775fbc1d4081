import hullcut as hc

DISCS = [(4, 2, 0.5), (3, 4, 1), (1, 1, 1.5)]
HULL_CUT = [0.841883, 0.290516, 4.578315]


def discs(x, y):
    return [(x - a) ** 2 + (y - b) ** 2 <= r for a, b, r in DISCS]


def example3(stated=True):
    m = hc.Model()
    x, y = m.var("x", 0, 5), m.var("y", 0, 5)
    if stated:
        m.either(*discs(x, y), name="disc")
    m.minimize((x - 6) ** 2 + (y - 4) ** 2)
    return m, x, y


def endless():
    """The parity of the weights keeps this from ever closing its gap."""
    m = hc.Model()
    b = m.vars("b", 61, 0, 1, integer=True)
    m.minimize(sum(i * (2 * b[i - 1] - 1) for i in range(1, 62)) ** 2)
    return m
