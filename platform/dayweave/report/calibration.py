"""The calibration plot: how often plans claimed to be on time, against how often they were."""

import math
from collections.abc import Sequence

from dayweave.report.style import BLUE, MUTED, Figure, figure, line
from dayweave.results.backtest import BandRow, counted

_MOST_BELOW = 0.1  # the lowest point; a longer interval runs off the plot


def calibration(bands: Sequence[BandRow]) -> Figure:
    """A point for each band of claims, with its interval. Those below the diagonal fell short."""
    ends = [band["interval"] or [band["real"]] * 2 for band in bands]
    real = [band["real"] for band in bands]
    claimed = [band["claimed"] for band in bands]
    points = {
        "type": "scatter",
        "mode": "markers",
        "name": "plans, with 95% interval",
        "x": claimed,
        "y": real,
        "marker": {"color": BLUE, "size": 10},
        "cliponaxis": False,
        "error_y": {
            "type": "data",
            "array": [high - share for (_, high), share in zip(ends, real, strict=True)],
            "arrayminus": [share - low for (low, _), share in zip(ends, real, strict=True)],
            "color": BLUE,
            "thickness": 1.5,
        },
        "text": [counted(band["plans"], "plan") for band in bands],
        "hovertemplate": "%{text}: claimed %{x:.1%}, real %{y:.1%}<extra></extra>",
    }
    diagonal = line([0, 1], [0, 1], {"color": MUTED, "dash": "dash", "width": 1}, "as claimed")
    least = max(min(*claimed, *(low for low, _ in ends)), min(*claimed, *real) - _MOST_BELOW)
    x = _axis("claimed on time", least)
    y = _axis("really on time", least) | {"ticksuffix": " "}
    return figure([diagonal, points], 400, x, y, showlegend=True)


def _axis(title: str, least: float) -> dict[str, object]:
    return {
        "title": {"text": title, "font": {"size": 13}, "standoff": 8},
        "range": [max(math.floor(least * 20) / 20, 0) - 0.01, 1.01],
        "tickformat": ".0%",
        "nticks": 7,
    }
