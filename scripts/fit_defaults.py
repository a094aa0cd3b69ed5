"""Prints the default lateness of trains and buses: `python scripts/fit_defaults.py DATA_FOLDER`.

It is `fit` on weekdays, with all lines as one and nothing known of stops or trips, so that what
those would explain stays in the spread. `model/usual_lateness.py` says what it changes afterwards.
"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from dayweave.formats.yaml_writing import to_yaml
from dayweave.uncertainty.running import learnt
from dayweave_loaders.city.loading import read_city
from dayweave_loaders.observed import read_observed

if __name__ == "__main__":
    data = Path(sys.argv[1])
    dublin = read_city("dublin", None, [data / "dublin" / "gtfs.zip"], Counter()).timetable
    sources = {
        "train": (data / "dublin" / "stop_visits.csv.gz", dublin),
        "bus": (data / "thun" / "arrivals.csv.gz", None),
    }
    for mode, (path, timetable) in sources.items():
        observed = read_observed(path, timetable, mode=mode, weekends=False)
        as_one = observed.runs._replace(route=np.zeros_like(observed.runs.route))
        found = learnt(replace(observed, runs=as_one), None, mode)
        print(to_yaml({mode: found | {"dates": len(found["dates"])}}))
