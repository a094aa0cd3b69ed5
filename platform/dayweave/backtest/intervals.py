"""An interval for a share of plans' days, when all plans meet the same few days."""

import math

import numpy as np
from scipy.special import ndtri, stdtrit

from dayweave.kernels.arrays import ByDay, Float64

_UPPER = 0.975
_DOUBT = 2  # the late plans' days at which what they show of the design effect counts for half
_Z = float(ndtri(_UPPER))


def interval(on_time: Float64[ByDay], plans: Float64[ByDay]) -> list[float] | None:
    """Wilson's 95% interval for so many plans on time, of so many, on each day. One day has none.

    Its sample size is the number of independent plans' days that would vary as these days do.
    """
    on_time = on_time[plans > 0]
    plans = plans[plans > 0]
    if len(plans) < 2:
        return None
    share = float(on_time.sum() / plans.sum())
    pull = _Z**2 / _effective_size(on_time, plans, share)
    centre = share + pull / 2
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return [round((centre + side * half) / (1 + pull), 6) + 0.0 for side in (-1, 1)]


def _effective_size(on_time: Float64[ByDay], plans: Float64[ByDay], share: float) -> float:
    """Between the number of days, if a day's plans are all late together, and that of plans' days.

    The design effect is drawn towards the first while few plans were late, since those
    cannot show how far late ones come together. Student's t allows for measuring it on few days.
    """
    days = len(plans)
    total = float(plans.sum())
    most = float((plans**2).sum()) / total
    squares = float(((on_time - share * plans) ** 2).sum()) * days / (days - 1)
    measured = squares / max(total * share * (1 - share), 1e-12)
    evidence = total * min(share, 1 - share)
    doubt = _DOUBT / (evidence + _DOUBT)
    design_effect: float = float(np.clip(measured, 1, most)) ** (1 - doubt) * most**doubt
    return max(total / design_effect * (_Z / float(stdtrit(days - 1, _UPPER))) ** 2, total / most)
