"""`fit` on synthetic records, and on real traffic with half the weekdays held out."""

import datetime
import runpy
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import dayweave
from common import DATA, ROOT, show
from dayweave.uncertainty.days import SIMULATION, DayModel

HOURS = range(6, 22)


def synthetic(scratch: Path) -> None:
    """Ten sets of records of each length, from known parameters."""
    records = runpy.run_path(str(ROOT / "tests" / "records.py"))
    rows = [{"days": "truth", **records["TRUTH"]}]
    for days in (20, 100, 500):
        fits = [
            dayweave.fit(records["write"](scratch / "trips.csv", days, seed=seed))["settings"]
            for seed in range(10)
        ]
        found = {name: [each["uncertainty"][name] for each in fits] for name in records["TRUTH"]}
        rows.append(
            {"days": days}
            | {name: f"{np.mean(v):.2f} ± {np.std(v):.2f}" for name, v in found.items()}
        )
        for part in ("mean", "sd"):
            values = [
                list(delay[part].values())
                for each in fits
                for delay in each["route_delays"].values()
            ]
            rows[-1][f"error of {part}"] = (
                f"{np.abs(values / records[part.upper()] - 1).mean():.1%}"
            )
    show("fit: synthetic records, 8 routes, a fifth missing (mean ± sd of 10 sets)", rows)


def _trips(city: str) -> Any:
    """Minutes by weekday, route, hour and departure within it.

    A route is some segments of 3 km each.
    """
    if city == "Guangzhou":
        speed = np.load(DATA / "traffic" / "guangzhou_speed.npy").transpose(2, 1, 0)
        length = 8
    else:
        speed = np.load(DATA / "traffic" / "shanghai_speed_tensor.npy").transpose(1, 0, 2)
        length = 6
    speed = speed[
        [day for day in range(len(speed)) if day % 7 < 5], : speed.shape[1] // length * length
    ]
    minutes = 180 / np.where(speed > 0, speed, np.nan)
    trips = minutes.reshape(len(speed), -1, length, 24, speed.shape[2] // 24).sum(axis=2)[
        :, :, list(HOURS)
    ]
    return trips[:, np.isfinite(trips).mean(axis=(0, 2, 3)) > 0.5]  # one route has a dead sensor


def _days(minutes: Any, scratch: Path) -> Any:
    """Fresh days, by route and hour, from a fit to these trips."""
    monday = datetime.date(2030, 1, 7)
    rows = [
        f"{monday + datetime.timedelta(day)},{HOURS[hour]}:{60 * slot // minutes.shape[3]:02},"
        f"r{route},{minutes[day, route, hour, slot]:.2f}"
        for day, route, hour, slot in np.ndindex(minutes.shape)
    ]
    (scratch / "trips.csv").write_text("\n".join(["date,time,route,minutes", *rows]))
    found = dayweave.fit(scratch / "trips.csv")
    settings = found["settings"]
    names = [f"r{route}" for route in range(minutes.shape[1])]
    routes = [
        {
            "id": name,
            "from": "a",
            "to": "b",
            "mode": "car",
            "minutes": 1,
            "delay": settings["route_delays"][name],
        }
        for name in names
    ]
    network = dayweave.Network(zones=settings["zones"], places={"a": {}, "b": {}}, routes=routes)
    model = DayModel(
        network, dayweave.Traveller(home="a", activities=[], uncertainty=settings["uncertainty"])
    )
    every = list(range(len(names)))
    delays = model.source.delays(model.latent(SIMULATION, np.arange(4_000), every), every)
    return delays + np.array([found["free_minutes"][name] for name in names])[:, None]


def traffic(scratch: Path) -> None:
    """Totals of two trips, against upper bounds and central intervals that should each hold 90% of
    them.
    """
    rows = []
    random = np.random.default_rng(0)
    pairs = {
        "two routes, same hour": (1, 0),
        "one route, 1 h apart": (0, 1),
        "one route, 4 h apart": (0, 4),
    }
    for city in ("Guangzhou", "Shanghai"):
        trips = _trips(city)
        folds = [(_days(trips[half::2], scratch), trips[1 - half :: 2]) for half in (0, 1)]
        for label, (shift, lag) in pairs.items():
            rows.append({"city": city, "two trips": label})
            for model in ("fitted", "independent"):
                below = []
                within = []
                for days, held in folds:
                    second = days if model == "fitted" else random.permutation(days)
                    totals = (
                        days[:, :, : len(HOURS) - lag] + np.roll(second, shift, axis=1)[:, :, lag:]
                    )
                    real = (
                        held[:, :, : len(HOURS) - lag]
                        + np.roll(np.roll(held, shift, 1), 2, 3)[:, :, lag:]
                    )
                    low, bound, high = np.percentile(totals, (5, 90, 95), axis=0)[..., None]
                    below += (real <= bound)[np.isfinite(real)].tolist()
                    within += ((low <= real) & (real <= high))[np.isfinite(real)].tolist()
                rows[-1] |= {
                    f"{model}: below": f"{np.mean(below):.1%}",
                    f"{model}: within": f"{np.mean(within):.1%}",
                }
    show("fit: alternate weekdays of real traffic, each half checked on the other", rows)


def run() -> None:
    """The second table needs the traffic records."""
    with tempfile.TemporaryDirectory() as scratch:
        synthetic(Path(scratch))
        if DATA.is_dir():
            traffic(Path(scratch))
