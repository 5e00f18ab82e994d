"""A programme as buyers draw it."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cedent import figures
from cedent.charts.style import canvas, short
from cedent.loss.programmes import Outcome

_MOST_TOWERS = 4
_KEPT, _CEDED = "#eeeeee", "#cfe4f3"
_HEADINGS = {
    "xl": "each claim", "cat_xl": "each event", "quota_share": "every risk", "surplus": "each risk",
    "stop_loss": "the year",
}  # fmt: skip


class _Block(NamedTuple):
    text: str
    share: float = 0.0  # that is ceded


def _tower(cover: Outcome, kind: str) -> Iterator[_Block]:
    """From the ground up."""
    own = zip(cover.programme.treaties, cover.premiums, strict=True)
    reached = 0.0
    for treaty, price in sorted((each for each in own if each[0].kind == kind), key=lambda x: [*x[0].terms.values()]):
        terms, cost = treaty.terms, f"price {figures.number(price)}"
        if kind == "quota_share":
            yield _Block(f"{figures.level(1 - treaty.share_left)} ceded\n{cost}", 1 - treaty.share_left)
            continue
        if terms["retention"] > reached:
            yield _Block(f"{'Gap to' if reached else 'We keep'} {figures.number(terms['retention'])}")
        limit = terms.get("limit", terms["retention"] * terms.get("lines", inf))
        cover_of = "Unlimited" if limit == inf else figures.number(limit, 4)
        words = f"{cover_of} xs {figures.number(terms['retention'], 4)}\n{figures.level(treaty.placed)} placed\n{cost}"
        yield _Block(words, treaty.placed)
        reached = terms["retention"] + limit


def _draw(axes: Any, title: str, blocks: list[_Block], height: int) -> None:
    for level, block in enumerate(blocks):
        axes.add_patch(Rectangle((0, level), 1, 1, facecolor=_KEPT, edgecolor="white", lw=2))
        axes.add_patch(Rectangle((0, level), block.share, 1, facecolor=_CEDED, edgecolor="white", lw=2))
        axes.text(0.5, level + 0.5, block.text, ha="center", va="center", fontsize=7)
    axes.set(xlim=(0, 1), ylim=(0, height), xticks=[], yticks=[])
    axes.set_xlabel(short(title, 26), fontweight="bold")
    axes.spines["left"].set_visible(False)


def tower(covers: Mapping[str, Outcome], unit: str = "") -> Figure:
    """Each named cover's layers, with retention, limit, share and our price. The heights are not to scale."""
    towers = [
        (f"{name}: {heading}", list(_tower(cover, kind)))
        for name, cover in covers.items()
        for kind, heading in _HEADINGS.items()
        if any(quote.kind == kind for quote in cover.programme.quotes)
    ]
    columns = min(len(towers), _MOST_TOWERS)
    rows, height = -(-len(towers) // columns), max(len(blocks) for _, blocks in towers)
    figure, panels = canvas(columns, rows * (0.5 * height + 0.45), rows, squeeze=False)
    for axes, (title, blocks) in zip(panels.flat, towers, strict=False):
        _draw(axes, title, blocks, height)
    for axes in panels.flat[len(towers) :]:
        axes.remove()
    if unit:
        figure.suptitle(f"Amounts in {short(unit, 30)}", x=0.01, ha="left", fontsize=7)
    return figure
