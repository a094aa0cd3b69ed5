"""Live data in words."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

from dayweave.results.figures import AlertFacts, Realtime

_FATES = ("cancelled", "added", "unmatched", "stale")
_LONGEST_ALERT = 400  # characters


def counts_text(realtime: Realtime) -> str:
    """What came of the snapshots' entities."""
    parts = []
    alerts = cast(Mapping[str, int], realtime["alert_counts"])
    total = sum(alerts.values())
    if realtime["trip_updates"] or not total:
        counts = cast(Mapping[str, int], realtime)
        fates = ("applied", *_FATES, *["ignored"] * bool(realtime["ignored"]))
        parts.append(
            f"{realtime['matched']:,} of {realtime['trip_updates']:,} trip updates matched "
            f"({', '.join(f'{counts[fate]:,} {fate}' for fate in fates)})"
        )
    if total:
        fates_of_alerts = ", ".join(f"{count:,} {fate}" for fate, count in alerts.items() if count)
        parts.append(f"{total:,} alert{'s' * (total != 1)} ({fates_of_alerts})")
    return f"Live data{_as_of(realtime)}: {'; '.join(parts)}."


def _as_of(realtime: Realtime) -> str:
    time = realtime["time"]
    return f" of {time[:10]} {time[11:16]}" if time else ""


def plan_lines(realtime: Realtime) -> Iterator[str]:
    """What a plan says of the live data that it was made with."""
    line = f"Planned with live data{_as_of(realtime)}"
    if "not_before" in realtime:
        line += f", to set out no sooner than {realtime['not_before']}"
    elif realtime.get("sets_out_earlier"):
        line += (
            ", but it sets out before then, as no later plan is as reliable as asked; "
            "`dayweave replan` with --place gives the best from now"
        )
    elif realtime["stale"] and not realtime["matched"] + realtime["added"]:
        line += ", whose trip updates were stale"
    yield line + "."
    yield from map(alert_text, realtime["alerts"])


def alert_text(alert: AlertFacts) -> str:
    """An alert on one line."""
    is_vague = alert["effect"] in ("UNKNOWN_EFFECT", "OTHER_EFFECT", "NO_EFFECT")
    effect = "" if is_vague else f" ({alert['effect'].lower().replace('_', ' ')})"
    texts = dict.fromkeys(filter(None, (alert["header"], alert["description"])))
    text = " ".join(" – ".join(texts).split()) or "no details are given"
    return f"Alert{effect}: {text[:_LONGEST_ALERT]}{'…' * (len(text) > _LONGEST_ALERT)}"


def lateness_text(ride: Mapping[str, Any]) -> str:
    """How a ride of a single journey keeps to the timetable; empty if that is not known."""
    if ride.get("added"):
        return "an added trip"
    ends = {"leaves": ride.get("delay"), "arrives": ride.get("arrival_delay")}
    words = {verb: _off(minutes) for verb, minutes in ends.items() if minutes is not None}
    if len(words) == 2 and words["leaves"] == words["arrives"]:
        return words["leaves"]
    return ", ".join(f"{verb} {how}" for verb, how in words.items())


def _off(minutes: float) -> str:
    if abs(minutes) < 0.5:
        return "on time"
    return f"{int(abs(minutes) + 0.5)} min {'late' if minutes > 0 else 'early'}"
