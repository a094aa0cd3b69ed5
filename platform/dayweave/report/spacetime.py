"""Space-time figures: where a traveller is through the day."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MultipleLocator

from dayweave.model.clock import clock
from dayweave.results.plan import Plan

# Okabe and Ito's colours, which stay apart for colour-blind eyes; the dashes tell them apart in
# print.
_STYLES: dict[str, tuple[str, Any]] = {
    "car": ("#D55E00", "-"),
    "bus": ("#0072B2", "--"),
    "train": ("#009E73", "-."),
    "activity": ("#000000", "-"),
}
_OTHER = ("#888888", ":")
_LONG_STEP = 240
_MARGIN = 20


def draw(title: str, plans: Mapping[str, Plan], places: Mapping[str, str], path: Path) -> None:
    """One row for each plan: the median day, in a band from the earliest to the latest support
    point.

    The time axis is broken where every plan is in one long activity.
    """
    spans = _spans(list(plans.values()))
    figure = Figure(figsize=(11, 1 + 1.9 * len(plans)), layout="constrained")
    grid = figure.subplots(
        len(plans),
        len(spans),
        squeeze=False,
        sharey=True,
        sharex="col",
        width_ratios=[b - a for a, b in spans],
    )
    for row, (label, plan) in zip(grid, plans.items(), strict=True):
        row[0].set_title(label, loc="left", fontsize=10)
        for axes, span in zip(row, spans, strict=True):
            _draw_day(axes, plan, list(places), span)
            axes.set(
                xlim=span,
                ylim=(-0.5, len(places) - 0.3),
                yticks=range(len(places)),
                yticklabels=places.values(),
            )
            axes.xaxis.set_major_locator(MultipleLocator(30))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda minute, _: clock(int(minute))))
            axes.grid(color="#e8e8e8")
            axes.spines[["top", "right"]].set_visible(False)
    styles = _STYLES | {"waiting or parking": _OTHER}
    keys = [
        Line2D([], [], color=colour, linestyle=dashes, label=name)
        for name, (colour, dashes) in styles.items()
    ]
    note = "Lines are the median support point; bands run from the earliest to the latest"
    figure.legend(
        handles=keys, loc="outside lower center", ncols=len(keys), frameon=False, title=note
    )
    figure.suptitle(title)
    figure.savefig(path, dpi=110)


def _spans(plans: Sequence[Plan]) -> list[tuple[int, int]]:
    first = min(plan.steps[0].end.earliest for plan in plans) - _MARGIN
    last = max(plan.steps[-1].end.latest for plan in plans) + _MARGIN
    longest = [
        max(plan.steps[1:], key=lambda step: step.end.median - step.start.median) for plan in plans
    ]
    begun = max(step.start.latest for step in longest)
    ended = min(step.end.earliest for step in longest)
    return (
        [(first, begun + 2 * _MARGIN), (ended - _MARGIN, last)]
        if ended - begun > _LONG_STEP
        else [(first, last)]
    )


def _draw_day(axes: Axes, plan: Plan, places: list[str], span: tuple[int, int]) -> None:
    before = plan.steps[0].end
    for step in plan.steps[1:]:
        here, there = (
            places.index(str(place or step.place)) for place in (step.origin, step.destination)
        )
        start = step.begins or step.start
        end = step.end
        colour, dashes = _STYLES.get(step.mode or step.kind, _OTHER)
        axes.plot([before.median, start.median], [here, here], color=_OTHER[0], linestyle=_OTHER[1])
        axes.plot(
            [start.median, end.median],
            [here, there],
            color=colour,
            linestyle=dashes,
            lw=3 if step.activity else 1.8,
        )
        axes.fill_betweenx(
            [here, there],
            [start.earliest, end.earliest],
            [start.latest, end.latest],
            color=colour,
            alpha=0.18,
            lw=0,
        )
        if (
            step.activity
            and (seen := (max(start.median, span[0]), min(end.median, span[1])))[0] < seen[1]
        ):
            axes.annotate(
                step.activity,
                (sum(seen) / 2, here),
                (0, 5),
                textcoords="offset points",
                ha="center",
                fontsize=9,
            )
        before = end
