"""Synthetic records of travel times, drawn straight from the documented correlations."""

import datetime

import numpy as np

HOURS = np.arange(6, 20)
TRUTH = {"spatial": 0.45, "temporal": 0.15, "persistence": 0.4, "memory": 2.0, "skew": 1.2}
MEAN = np.where(np.isin(HOURS, (7, 8, 17, 18)), 14.0, 8.0)
SD = MEAN / 3
FREE = 20


def write(path, days, routes=8, seed=0, gaps=0.2, truth=TRUTH):
    """One trip an hour on each route, less some gaps.

    Every route has MEAN and SD on top of FREE minutes.
    """
    random = np.random.default_rng(seed)
    fading = np.exp(-abs(HOURS[:, None] - HOURS) / truth["memory"])
    common = truth["temporal"] + (truth["spatial"] - truth["temporal"]) * fading
    local = (1 - truth["spatial"]) * (truth["persistence"] + (1 - truth["persistence"]) * fading)
    zero = np.zeros(len(HOURS))
    scores = random.multivariate_normal(zero, common, (days, 1)) + random.multivariate_normal(
        zero, local, (days, routes)
    )
    (variation,) = [
        root.real for root in np.roots([1, 0, 3, -truth["skew"]]) if abs(root.imag) < 1e-9
    ]
    sigma = np.sqrt(np.log1p(variation**2))
    minutes = FREE + MEAN + SD * np.expm1(sigma * scores - sigma**2 / 2) / variation
    first = datetime.date(2030, 1, 1)
    rows = [
        f"{first + datetime.timedelta(day)},{HOURS[hour]}:30,r{route},"
        f"{minutes[day, route, hour]:.2f},{FREE}"
        for day, route, hour in np.argwhere(random.random(minutes.shape) > gaps).tolist()
    ]
    path.write_text("\n".join(["date,time,route,minutes,free_minutes", *rows]), encoding="utf-8")
    return path
