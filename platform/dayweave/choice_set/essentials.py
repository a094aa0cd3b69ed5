"""The parts of a traveller and of settings that a choice set is cut from.

Cutting sees nothing else, so no price, taste or delay can change it.
"""

from dayweave.model.settings import Settings, Taxi
from dayweave.model.traveller import Activity, Option, Traveller


def essential_settings(settings: Settings) -> Settings:
    """The changes to the city are among them, with the fees of any new car parks."""
    return Settings.unchecked(
        board=settings.board,
        alight=settings.alight,
        speeds=settings.speeds,
        taxi=Taxi.unchecked(wait=settings.taxi.wait),
        price_level=settings.price_level,
        opening_hours=settings.opening_hours,
        region=settings.region,
        holiday=settings.holiday,
        choices=settings.choices,
        closed_lines=settings.closed_lines,
        closed_streets=settings.closed_streets,
        headways=settings.headways,
        park_and_ride=settings.park_and_ride,
    )


def essential_traveller(traveller: Traveller) -> Traveller:
    """Of one who is spelt out."""
    return Traveller.unchecked(
        id=traveller.id,
        home=traveller.home,
        start=traveller.start,
        end=traveller.end,
        day=traveller.day,
        vehicles=traveller.vehicles,
        hires=traveller.hires,
        longest_walk=traveller.longest_walk,
        speeds=traveller.speeds,
        wheelchair=traveller.wheelchair,
        activities=[_essential_activity(each) for each in traveller.activities],
    )


def _essential_activity(activity: Activity) -> Activity:
    options = [
        Option.unchecked(
            minutes=option.minutes,
            window=option.window,
            start_by=option.start_by,
            place=option.place,
            find=option.find,
            count=option.count,
        )
        for option in activity.options()
    ]
    return Activity.unchecked(
        id=activity.id,
        at=options,
        after=activity.after,
        skip=None if activity.skip is None else 0.0,
        in_vehicle=activity.in_vehicle,
        mode=activity.mode,
        break_for=activity.break_for,
        household=activity.household,
    )
