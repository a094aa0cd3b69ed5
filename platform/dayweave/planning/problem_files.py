"""Problems as files: the network, the traveller and the support points."""

from dataclasses import replace
from pathlib import Path

from dayweave.formats.reading import Read, Source, read
from dayweave.formats.sheets import MOST_CSV_MEGABYTES
from dayweave.formats.support_csv import read_support, write_support
from dayweave.formats.text import File, writing
from dayweave.formats.yaml_writing import to_yaml
from dayweave.model.network import Network
from dayweave.model.problem import Problem, check_fit, components, zones_in_force
from dayweave.model.shorthand import spelt_out
from dayweave.model.traveller import Traveller
from dayweave.model.trip_lines import with_delays_alone
from dayweave.planning.days import modelled
from dayweave.progress import log
from dayweave.solver.budget import Budget
from dayweave.uncertainty.days import DayModel


def read_problem(network: Source, traveller: Source, support_points: File | None = None) -> Problem:
    """A checked problem, with support points that are read or else made."""
    city = read(Network, network).model
    return traveller_on(city, read(Traveller, traveller), support_points, Budget())[0]


def traveller_on(
    city: Network, person: Read[Traveller], points: File | None, budget: Budget
) -> tuple[Problem, DayModel | None]:
    """The same, with the source of fresh days if the points were made."""
    person = replace(person, model=spelt_out(person.model))
    with person.blame():
        check_fit(city, person.model)
        if points is None:
            model = DayModel(city, person.model)
            return modelled(city, person.model, model, budget), model
    with budget.paused():
        support = read_support(
            Path(points), zones_in_force(city, person.model), components(city, person.model)
        )
    return Problem.whole_day(city, person.model, support), None


def write_problem(problem: Problem, folder: Path) -> list[Path]:
    """Write the three files that `solve` reads."""
    problem = with_delays_alone(problem)
    network, traveller, support = (
        folder / name for name in ("network.yaml", "traveller.yaml", "support.csv")
    )
    person = problem.traveller.to_dict()
    person["activities"] = [{"id": activity["id"], **activity} for activity in person["activities"]]
    for path, data in (
        (network, problem.network.to_dict()),
        (traveller, {"id": problem.traveller.id, **person}),
    ):
        with writing(path) as file:
            file.write_text(to_yaml(data), encoding="utf-8")
    with writing(support) as file:
        write_support(problem.support, file)
    if support.stat().st_size > MOST_CSV_MEGABYTES * 2**20:
        log.warning(
            "%s: is over %d MB, which is more than `solve` reads.", support, MOST_CSV_MEGABYTES
        )
    return [network, traveller, support]
