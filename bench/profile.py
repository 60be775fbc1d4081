"""A performance profile (Dolan and Moré) as SVG."""

import math

from bench.instances import Answer

COLOURS = ["#c8442c", "#2a6fb0", "#8a8a8a", "#3d9140"]
WIDTH, HEIGHT, LEFT, TOP, DOUBLINGS = 520, 260, 60, 20, 7


def ratios(results: dict[str, list[Answer]]) -> dict[str, list[float]]:
    """Each solver's times over the fastest solver's, sorted, for the instances that it solves."""
    best = [min((a.seconds for a in row if a.solved), default=math.inf) for row in zip(*results.values(), strict=True)]
    return {
        label: sorted(a.seconds / least for a, least in zip(answers, best, strict=True) if a.solved)
        for label, answers in results.items()
    }


def svg(results: dict[str, list[Answer]]) -> str:
    total, bottom = len(next(iter(results.values()))), TOP + HEIGHT

    def text(x: float, y: float, words: object, extra: str = 'text-anchor="middle"') -> str:
        return f'<text x="{x:.0f}" y="{y:.0f}" {extra}>{words}</text>'

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for k in range(DOUBLINGS + 1):
        x = LEFT + WIDTH * k / DOUBLINGS
        parts += [f'<path d="M{x:.0f} {TOP}V{bottom}" stroke="#e4e4e4"/>', text(x, bottom + 18, 2**k)]
    for percent in range(0, 101, 25):
        y = bottom - HEIGHT * percent / 100
        parts += [f'<path d="M{LEFT} {y:.0f}h{WIDTH}" stroke="#e4e4e4"/>', text(LEFT - 24, y + 4, f"{percent}%")]
    parts.append(text(LEFT + WIDTH / 2, bottom + 40, "solved within this multiple of the fastest solver's time"))
    for k, (label, times) in enumerate(ratios(results).items()):
        steps = "".join(
            f"H{LEFT + WIDTH * min(math.log2(ratio) / DOUBLINGS, 1):.1f}V{bottom - HEIGHT * count / total:.1f}"
            for count, ratio in enumerate(times, 1)
        )
        line = f'stroke="{COLOURS[k]}" stroke-width="2" fill="none"'
        parts.append(f'<path d="M{LEFT} {bottom}{steps}H{LEFT + WIDTH}" {line}/>')
        parts.append(text(LEFT + WIDTH - 150, bottom - 70 + 20 * k, label, f'fill="{COLOURS[k]}" font-weight="bold"'))
    size = f'width="{LEFT + WIDTH + 20}" height="{bottom + 52}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
