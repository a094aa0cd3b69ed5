"""The interval treats whole days as its units."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from dayweave.backtest.intervals import interval


def of(on_time, plans=500):
    return interval(np.array(on_time, float), np.full(len(on_time), float(plans)))


def test_one_day_has_none():
    assert of([450]) is None
    assert interval(np.array([450.0, 0]), np.array([500.0, 0])) is None


def test_with_no_late_day_each_day_counts_once():
    # Wilson's for 8 of 8: 8 / (8 + 1.96²).
    assert of([500] * 8) == of([1] * 8, plans=1) == pytest.approx([0.6756, 1], abs=1e-4)


def test_four_days_that_agree_say_something():
    low, high = of([142, 141, 141, 146], plans=147)
    assert 0.9 < low < 0.95 and 0.98 < high < 1


def test_few_days_or_a_bad_one_widen_it():
    two, eight, bad_day = (np.ptp(of(days)) for days in ([450] * 2, [450] * 8, [500] * 7 + [100]))
    assert two > 0.2  # which is too wide for a verdict
    assert bad_day > 0.4 and eight < 0.05


@pytest.mark.parametrize(("days", "together"), [(3, 0.2), (8, 0.02), (8, 0.1), (40, 0.3)])
def test_it_holds_the_truth_when_plans_have_bad_days_together(days, together):
    random = np.random.default_rng(0)
    luck = np.sqrt(together) * random.normal(size=(1000, days))
    on_time = random.binomial(500, ndtr((ndtri(0.9) + luck) / np.sqrt(1 - together)))
    low, high = np.array([of(each) for each in on_time]).T
    assert 0.92 < np.mean((low <= 0.9) & (high >= 0.9)) < 0.999
