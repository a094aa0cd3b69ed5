"""Plans one stored traveller: personalise, store, pull, search, write back."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from dayweave.errors import DayweaveError, InputError, StoreError
from dayweave.formats.reading import Read, read
from dayweave.model.problem import Problem
from dayweave.model.request import Request
from dayweave.model.traveller import Traveller
from dayweave.planning import replanning, solving
from dayweave.planning.days import simulate, with_figures
from dayweave.planning.solving import Solution
from dayweave.planning.told import Told, resume
from dayweave.planning.world import World, fingerprint
from dayweave.progress import log
from dayweave.results.plan import Plan
from dayweave.results.resumption import Resumption
from dayweave.solver.effort import Effort
from dayweave.solver.shortlist import shortlist
from dayweave.store import plans, supernetworks, travellers
from dayweave.store.database import Database
from dayweave.store.travellers import TravellerRecord
from dayweave.supernetwork.product import Supernetwork


class _Stages(dict[str, float]):
    """The seconds of each stage."""

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self[name] = time.perf_counter() - began


class Planner:
    """Plans the travellers of one scenario. Threads may share it."""

    def __init__(self, db: Database, scenario: str) -> None:
        self._db, self._name, self.world = db, scenario, World(db, scenario)

    def task(self, record: TravellerRecord, request: Request, *, settled: bool) -> str:
        """The fingerprint of a piece of work. The limits do not matter to one that is `settled` by a proof."""
        asked = request.timing, request.alternatives, request.bounds, request.non_dominated
        limits = None if settled else (float(request.time_limit), float(request.memory_limit))
        return fingerprint(self.world.inputs(record), asked, limits)

    def problem(self, record: TravellerRecord) -> Problem:
        """A traveller's problem: the stored one if its inputs are unchanged."""
        pulled = self._pull(record, self.world.inputs(record))
        return pulled.supernetwork.problem if pulled else self._make_problem(record, Request(), _Stages())

    def _make_problem(self, record: TravellerRecord, request: Request, stages: _Stages) -> Problem:
        if record.definition is None:
            raise InputError(record.failure)
        with stages.timing("personalise"):
            network, person = self.world.personalise(Read(read(Traveller, record.data()).model, record.origin))
        with stages.timing("support points"):
            return self.world.with_points(network, Read(person, record.origin), request)

    def _pull(self, record: TravellerRecord, inputs: str | None) -> supernetworks.Pulled | None:
        return supernetworks.pull(self._db, self._name, record.id, inputs) if record.stored == inputs else None

    def plan(self, record: TravellerRecord, request: Request, paths_only: bool) -> Plan:
        """Make a traveller's new current plan, or record why there is none."""
        stages = _Stages()
        try:
            plan = self._plan(record, request, paths_only, stages)
        except StoreError:
            raise
        except DayweaveError as error:
            task = self.task(record, request, settled=type(error) is not DayweaveError)
            plans.record_failure(self._db, self._name, record, task, error)
            raise
        times = ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in stages.items())
        log.info("Planned %s in %.2f s (%s)", record.id, sum(stages.values()), times, extra={"detail": True})
        return plan

    def _plan(self, record: TravellerRecord, request: Request, paths_only: bool, stages: _Stages) -> Plan:
        """The supernetwork is rewritten only if its inputs have changed."""
        inputs, effort = self.world.inputs(record), Effort.of(request)
        with stages.timing("pull"):
            pulled = self._pull(record, inputs)
        if pulled is None:
            del stages["pull"]
            supernetwork = Supernetwork(self._make_problem(record, request, stages))
            if not paths_only:
                with stages.timing("supernetwork"):
                    graph = shortlist(supernetwork, Effort.of(replace(request, time_limit=request.time_limit / 4)))
                with stages.timing("store"):
                    supernetworks.write(self._db, self._name, inputs, supernetwork, graph)
                with stages.timing("pull"):
                    pulled = self._pull(record._replace(stored=inputs), inputs)
        supernetwork = pulled.supernetwork if pulled else supernetwork
        effort.began += stages.get("store", 0) + stages.get("pull", 0)  # a busy server is no fault of the search
        with stages.timing("search"):
            solution = solving.solve(supernetwork, request, effort, pulled.graph if pulled else None)
        with stages.timing("simulate"):
            solution = with_figures(supernetwork, solution, self.world.model(supernetwork.problem))
        with stages.timing("write back"):
            task = self.task(record, request, settled="stopped_by" not in solution.plan.search)
            return self._write_back(record, inputs, task, supernetwork, solution, pulled.key if pulled else None)

    def _followed(self, record: TravellerRecord) -> tuple[Plan, Problem]:
        """A traveller's current plan, and the whole day's problem that it was made for."""
        plan = plans.current(self._db, self._name, record.id)
        if pulled := self._pull(record, plan.inputs):
            return plan, pulled.supernetwork.problem
        if plan.inputs != self.world.inputs(record):
            raise InputError(f"The inputs of {record.id}'s plan have changed since; plan again with `dayweave plan`")
        return plan, self._make_problem(record, Request(), _Stages())

    def with_alternatives(self, traveller: str, request: Request) -> Plan:
        """A traveller's current plan. If it was stored without alternatives, some are found now but not stored."""
        record = travellers.find(self._db, self._name, traveller)
        plan = plans.current(self._db, self._name, traveller)
        if plan.alternatives or plan.resumed or plan.stale:
            return plan
        supernetwork, request = Supernetwork(self._followed(record)[1]), replace(request, timing=plan.timing)
        try:
            found = solving.solve(supernetwork, request, Effort.of(request))
        except DayweaveError:
            return plan
        found = with_figures(supernetwork, found, self.world.model(supernetwork.problem))
        return replace(plan, alternatives=found.plan.alternatives)

    def simulate(self, traveller: str, count: int, seed: int) -> dict[str, object]:
        """The figures of a traveller's current plan on fresh days."""
        plan, problem = self._followed(travellers.find(self._db, self._name, traveller))
        model = self.world.model(problem)
        if plan.resumed:
            problem, model = replanning.remainder(problem, Resumption.of(plan), model is None)
        return simulate(Supernetwork(problem), plan, model, count, seed)

    def replan(self, traveller: str, told: Told, request: Request) -> Plan:
        """Make the best remainder of a traveller's day their current plan."""
        plan, problem = self._followed(record := travellers.find(self._db, self._name, traveller))
        supplied = bool(self.world.scenario.support_points)
        supernetwork, solution = replanning.replan(problem, resume(problem, plan, told), supplied, request)
        return self._write_back(record, plan.inputs, None, supernetwork, solution, None)

    def _write_back(
        self,
        record: TravellerRecord,
        inputs: str | None,
        task: str | None,
        supernetwork: Supernetwork,
        solution: Solution,
        key: str | None,
    ) -> Plan:
        """Store a solution as the current plan, along the states of the stored supernetwork `key` or else its own."""
        solutions, problem, city = (solution, *solution.alternatives), supernetwork.problem, self.world.city
        settings = None if self.world.scenario.support_points else problem.traveller.uncertainty
        seed, stale = settings.seed if settings else None, inputs != self.world.inputs(record)
        best, *others = (
            replace(each.plan, id=uuid.uuid4().hex, scenario=self._name, inputs=inputs, seed=seed, stale=stale)
            for each in solutions
        )
        plan = replace(best, alternatives=tuple(others) or None)
        paths = [[supernetworks.state_row(supernetwork, state) for state in each.states] for each in solutions]
        for state in (state["properties"] for path in paths for state in path) if plan.resumed else ():
            state["done"] = [*Resumption.of(plan).done, *state["done"]]
        source = plans.Provenance(task, record.definition, city.name, city.version)
        stale = plans.write(self._db, plan, paths, source, key, problem.support if plan.resumed else None)
        return replace(plan, stale=stale)
