"""Speed ratios as a bar chart, on a logarithmic scale."""

from html import escape
from math import log2

ROW, LEFT, DOUBLING, LOWEST, HIGHEST = 16, 290, 70, -1, 6


def x_of(ratio: float) -> float:
    return LEFT + DOUBLING * (min(max(log2(ratio), LOWEST), HIGHEST) - LOWEST)


def svg(suites: dict[str, dict[str, float]]) -> str:
    marks, y = [], 2 * ROW
    for suite, ratios in suites.items():
        y += 2 * ROW
        marks.append(f'<text x="8" y="{y}" font-weight="bold">{suite}</text>')
        for name, ratio in ratios.items():
            y += ROW
            start, end = sorted((x_of(1), x_of(ratio)))
            colour = "#2a7f62" if ratio >= 1 else "#c8553d"
            marks.append(
                f'<text x="8" y="{y}">{escape(name[:48])}</text><text x="{end + 4:.0f}" y="{y}">{ratio:.1f}</text>'
                f'<rect x="{start:.0f}" y="{y - 10}" width="{end - start:.0f}" height="12" fill="{colour}"/>'
            )
    grid = [
        f'<path d="M{x_of(2**power):.0f} {3 * ROW}V{y + 6}" stroke="#ddd"/>'
        f'<text x="{x_of(2**power):.0f}" y="{3 * ROW - 4}" text-anchor="middle">{2**power}x</text>'
        for power in range(LOWEST, HIGHEST + 1)
    ]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{x_of(2**HIGHEST) + 50:.0f}" height="{y + ROW}" '
            'font-family="sans-serif" font-size="11"><rect width="100%" height="100%" fill="white"/>',
            f'<text x="8" y="{ROW + 4}" font-size="14">Frames a second, Tepui over llvmpipe</text>',
            *grid,
            *marks,
            "</svg>\n",
        ]
    )
