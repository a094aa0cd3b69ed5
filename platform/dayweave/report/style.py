"""What the figures share. A figure is Plotly's `data` and `layout`, as plain dicts."""

from collections.abc import Iterable
from html import escape
from itertools import cycle
from textwrap import shorten
from typing import Any

from dayweave.model.clock import DAY, clock

Figure = dict[str, Any]

INK = "#1d2733"
MUTED = "#5b6775"
RULE = "#e3e7ec"
BLUE = "#0072B2"
ORANGE = "#D55E00"
# Okabe and Ito's colours, which stay apart for colour-blind eyes; the dashes tell them apart
# without colour.
_MODES = {
    "walk": ("#3d4855", "2px,3px"),
    "bike": ("#009E73", "9px,3px"),
    "car": (ORANGE, "solid"),
    "taxi": ("#8a6d00", "solid"),
    "bus": (BLUE, "14px,3px,3px,3px"),
    "train": ("#CC79A7", "18px,4px"),
    "tram": ("#E69F00", "6px,3px"),
    "metro": ("#56B4E9", "18px,3px,3px,3px,3px,3px"),
}
_MEMBERS = (BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#8a6d00")


def member_colours(members: Iterable[str]) -> dict[str, str]:
    """A colour for each member of a household."""
    return dict(zip(members, cycle(_MEMBERS)))


def stroke(mode: str, width: float) -> dict[str, Any]:
    """A mode's line."""
    colour, dashes = _MODES.get(mode, ("#8a6d00", "4px,4px"))
    return {"color": colour, "dash": dashes, "width": width}


def label(text: object, width: int = 200) -> str:
    """Plotly reads some HTML in labels, so names are escaped."""
    words = " ".join(str(text).split())
    short = shorten(words, width, placeholder="…")
    return escape(words[: width - 1] + "…" if short == "…" else short, quote=False)


def line(
    x: list[Any], y: list[Any], style: dict[str, Any], name: str | None = None, **more: Any
) -> dict[str, Any]:
    """A trace of lines, which is in the legend if it has a name.

    None in `x` and `y` lifts the pen.
    """
    listed = {"name": label(name), "showlegend": True} if name else {"showlegend": False}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": style,
        "hoverinfo": "skip",
        **listed,
        **more,
    }


def clock_axis(first: int, last: int, most_steps: int = 7) -> dict[str, Any]:
    """An axis in minutes of the day, with few enough ticks for a phone."""
    steps = (15, 30, 60, 120, 180, 240)
    step = next((step for step in steps if (last - first) / step <= most_steps), 480)
    ticks = list(range(-(-first // step) * step, last + 1, step))
    return {
        "range": [first, last],
        "tickvals": ticks,
        "ticktext": [clock(tick % DAY) for tick in ticks],
        "tickangle": 0,
    }


def figure(
    data: list[dict[str, Any]], height: int, x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> Figure:
    """A figure whose axes are fixed, so that a finger on it scrolls the page."""
    axis = {"fixedrange": True, "zeroline": False, "gridcolor": RULE, "automargin": True}
    usual = {
        "height": height,
        "margin": {"l": 4, "r": 12, "t": 8, "b": 4},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        "hovermode": "closest",
        "dragmode": False,
    }
    return {"data": data, "layout": usual | {"xaxis": axis | x, "yaxis": axis | y} | layout}
