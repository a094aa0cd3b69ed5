"""The default lateness of trains and buses, from `scripts/fit_defaults.py`.

Trains are Dublin's DART on 8 weekdays of autumn 2025, by Irish Rail's live positions as archived in
benfoxall/irish-rail-data. Buses are those at one stop in Thun on 45 weekdays of summer 2024, by the
Swiss open transport data as archived in lakermann/sti-bus-delays.

Neither is early or makes up time here, so that a personal network keeps the feed's times. One stop
cannot show how lateness grows, so buses take that from the trains. And as Thun's summer has no
morning peak, buses are as late from 07:00 to 09:00 as in an average hour, and not less.
"""

from functools import cache

from dayweave.model.lateness import Lateness

# For each share of days, the minutes that a train and a bus are within.
_MINUTES = {
    0.1: (0.0, 0.24),
    0.2: (0.16, 0.46),
    0.35: (0.75, 0.81),
    0.5: (1.53, 1.21),
    0.65: (2.62, 1.75),
    0.8: (4.31, 2.64),
    0.9: (6.47, 3.92),
    0.95: (8.67, 5.56),
    0.99: (14.0, 11.29),
    0.999: (25.41, 24.02),
    0.9999: (30.61, 50.67),
}
# For each hour, the shift of a train and of a bus that set out in it.
_HOURS = {
    5: (-0.45, -0.45),
    6: (-0.27, -0.78),
    7: (0.17, 0.0),
    8: (0.06, 0.0),
    9: (0.18, -0.26),
    10: (0.24, -0.05),
    11: (-0.22, 0.03),
    12: (-0.19, -0.22),
    13: (-0.16, 0.0),
    14: (-0.27, 0.11),
    15: (0.17, 0.12),
    16: (0.21, 0.44),
    17: (0.32, 0.59),
    18: (0.26, 0.09),
    19: (0.07, -0.38),
    20: (0.23, -0.35),
    21: (-0.2, -0.24),
    22: (-0.47, -0.12),
    23: (-0.39, -0.24),
}


@cache
def usual_lateness() -> dict[str, Lateness]:
    """By mode."""
    return {
        "train": Lateness(
            minutes={share: train for share, (train, _) in _MINUTES.items()},
            cancelled=0.0096,
            day=0.054,
            spell=0.107,
            first_stop=-0.31,
            growth=0.54,
            hours={60 * hour: train for hour, (train, _) in _HOURS.items()},
        ),
        "bus": Lateness(
            minutes={share: bus for share, (_, bus) in _MINUTES.items()},
            day=0.054,
            spell=0.096,
            first_stop=-0.27,
            growth=0.54,
            hours={60 * hour: bus for hour, (_, bus) in _HOURS.items()},
        ),
    }
