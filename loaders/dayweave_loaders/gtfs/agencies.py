"""A feed's agencies, and the time zones that it names."""

from collections import Counter

from dayweave.city.clocks import zone_named
from dayweave.progress import log
from dayweave_loaders.gtfs.files import Feed, Row


def read_agencies(feed: Feed, dropped: Counter[str]) -> list[Row]:
    """The agencies, each with a known `agency_timezone`: its own, else another's, else none."""
    agencies = feed.rows("agency.txt", (), ("agency_id", "agency_name", "agency_timezone"))
    zones = [zone_named(agency["agency_timezone"]) for agency in agencies]
    usual = next((zone.key for zone in zones if zone), "")
    unknown = [
        agency["agency_timezone"] for agency, zone in zip(agencies, zones, strict=True) if not zone
    ]
    dropped["agency time zones that are blank or unknown"] += len(unknown)
    if unknown or not agencies:
        log.warning(
            "%s: agency.txt gives %s, so its times are read as %s; write one such as Europe/Paris.",
            feed.name,
            f"the unknown time zone '{max(unknown)}'" if any(unknown) else "no time zone",
            usual or "the city's own",
        )
    return [
        agency | {"agency_timezone": zone.key if zone else usual}
        for agency, zone in zip(agencies, zones, strict=True)
    ]


def stop_timezone(stop: Row, station: Row, dropped: Counter[str]) -> str:
    """The zone that a stop is said to lie in, if any. Its station's comes first."""
    name = station["stop_timezone"] or stop["stop_timezone"]
    zone = zone_named(name)
    if name and not zone:
        dropped["stop time zones that are unknown"] += 1
    return zone.key if zone else ""
