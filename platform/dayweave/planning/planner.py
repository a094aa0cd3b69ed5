"""Plans stored travellers: read, personalise or pull, search, write back."""

import json
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from dayweave.errors import DayweaveError, Infeasible, InputError, StoreError
from dayweave.formats.reading import Read, read
from dayweave.model.clock import clock, parse_time
from dayweave.model.household import Household
from dayweave.model.network import Network
from dayweave.model.problem import Problem
from dayweave.model.request import Request
from dayweave.model.shorthand import spelt_out
from dayweave.model.traveller import Traveller
from dayweave.planning import replanning, solving
from dayweave.planning.days import simulate, with_figures
from dayweave.planning.households.placing import open_day
from dayweave.planning.households.simulating import Planned, simulate_together
from dayweave.planning.households.solving import MemberSolution, solve_household
from dayweave.planning.households.stored import household_in, household_of, under_agreement
from dayweave.planning.live import Feeds, LiveInputs, carried_over, sets_out_before, stored
from dayweave.planning.reuse import KnownChoiceSets
from dayweave.planning.solving import Solution
from dayweave.planning.told import Told, resume
from dayweave.planning.world import World, fingerprint
from dayweave.progress import Stages, quietly
from dayweave.results.figures import Realtime, Simulated
from dayweave.results.household import HouseholdPlan, SimulatedTogether
from dayweave.results.live import alert_text
from dayweave.results.plan import Plan
from dayweave.results.resumption import Resumption
from dayweave.solver.budget import Budget
from dayweave.solver.shortlist import shortlist
from dayweave.store import (
    choice_sets,
    households,
    outcomes,
    plans,
    scenarios,
    supernetworks,
    travellers,
)
from dayweave.store.database import Database
from dayweave.store.households import NewAgreement
from dayweave.store.outcomes import Outcome, PlanOrError
from dayweave.store.plans import NewPlan
from dayweave.store.supernetworks import NewSupernetwork, Pulled
from dayweave.store.travellers import TravellerRecord
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.retracing import out_of_date, path_of

_SHARE_OF_TIME_TO_SHORTLIST = 0.25
_MOST_ALERTS = 3  # in an error


class Given(NamedTuple):
    """A traveller's record, their definition if it has been read, and their choice sets."""

    record: TravellerRecord
    traveller: Traveller | None
    choice_sets: KnownChoiceSets


def _traveller_of(record: TravellerRecord) -> Traveller:
    """Whom a choice set is cut for."""
    if record.household:
        household = household_of(record)
        return open_day(household, household.model.member(record.id)).model
    return read(Traveller, record.data()).model


class _Ready(NamedTuple):
    """A supernetwork to search, and the graph of it that is stored under `key` or is `new`."""

    supernetwork: Supernetwork
    graph: Graph | None = None
    key: str | None = None
    new: NewSupernetwork | None = None


def _shortlisted(inputs: str, supernetwork: Supernetwork, budget: Budget, stages: Stages) -> _Ready:
    """With the part of it that is to be stored."""
    is_provisional = bool(budget.reached)
    with stages.timing("supernetwork"):
        graph = shortlist(supernetwork, budget.aside(_SHARE_OF_TIME_TO_SHORTLIST * budget.seconds))
        with budget.paused():
            new = NewSupernetwork(inputs, supernetwork, graph, is_provisional=is_provisional)
    return _Ready(supernetwork=supernetwork, graph=supernetworks.as_pulled(graph), new=new)


def planner_of(db: Database, scenario: str, live: LiveInputs | None = None) -> "Planner":
    """A scenario's planner: the same as last time, unless the scenario or its city is another."""
    return _planner(db, scenario, live, scenarios.stamp(db, scenario))


@lru_cache(maxsize=3)
def _planner(
    db: Database, scenario: str, live: LiveInputs | None, stamp: tuple[str | None, ...]
) -> "Planner":
    return Planner(db, scenario, live)


class Planner:
    """Plans the travellers of one scenario. Threads may share it."""

    def __init__(self, db: Database, scenario: str, live: LiveInputs | None = None) -> None:
        self._db = db
        self._name = scenario
        self.world = World(db, scenario, live)

    def _with(self, live: LiveInputs | None) -> "Planner":
        return self if live == self.world.live else planner_of(self._db, self._name, live)

    def task(self, record: TravellerRecord, request: Request, *, settled: bool) -> str:
        """The fingerprint of a piece of work. Limits do not matter to one that reached none."""
        asked = request.timing, request.alternatives, request.bounds, request.non_dominated
        limits = None if settled else (float(request.time_limit), float(request.memory_limit))
        return fingerprint(self.world.inputs(record), asked, limits)

    def problem(self, record: TravellerRecord) -> Problem:
        """A traveller's problem: the stored one if its inputs are unchanged.

        While their current plan is a live one, it is that plan's.
        """
        for plan in plans.each_current(self._db, self._name, [record.id]):
            if plan.realtime and not plan.stale:
                return self._problem_of(record, plan)
        if pulled := self._pull(record, self.world.inputs(record)):
            return pulled.supernetwork.problem
        return self._problem_anew(record)

    def _make_problem(
        self, given: Given, budget: Budget, stages: Stages, not_before: int = 0
    ) -> Problem:
        record = given.record
        if record.definition is None:
            raise InputError(record.failure)
        traveller = Read(model=given.traveller or _traveller_of(record), origin=record.origin)
        return self.world.problem(traveller, budget, stages, given.choice_sets, not_before)

    def _problem_anew(self, record: TravellerRecord, not_before: int = 0) -> Problem:
        if not record.household:
            given = self._with_choice_sets([record])[0]
            return self._make_problem(given, Budget(), Stages(), not_before)
        if record.agreement is None:
            raise InputError(
                f"What {record.id} does depends on the agreement of {record.household}, which has "
                "none yet; make one with `dayweave plan`"
            )
        household = household_of(record)
        known = {each.record.id: each.choice_sets for each in self._members_with(record)}
        problem, fresh = household_in(self.world, household, known, Budget(), Stages(), not_before)
        is_under_way = self.world.live is not None and self.world.live.standing is not None
        return under_agreement(problem, record, None if is_under_way else fresh.get(record.id))

    def _members_with(self, record: TravellerRecord) -> list[Given]:
        """All the members of a member's household, in its order."""
        ids = household_of(record).model.member_ids
        records = list(travellers.records(self._db, self._name, ids))
        if [each.household_definition for each in records] != [record.household_definition] * len(
            ids
        ):
            raise DayweaveError(f"Another command changed {record.household}; run this one again.")
        return self._with_choice_sets(records)

    def _pull(self, record: TravellerRecord, inputs: str | None) -> Pulled | None:
        if record.stored != inputs:
            return None
        return supernetworks.pull(self._db, self._name, record.id, inputs)

    def read(self, ids: Sequence[str]) -> dict[str, Given]:
        """What is needed to plan those of a group of travellers who are there."""
        records = list(travellers.records(self._db, self._name, ids))
        alone = self._with_choice_sets([each for each in records if not each.household])
        members = [
            Given(record=each, traveller=None, choice_sets=KnownChoiceSets())
            for each in records
            if each.household
        ]
        return {given.record.id: given for given in (*alone, *members)}

    @property
    def _keeps_choice_sets(self) -> bool:
        """A live one is of no use for long, and would take the place of one that is."""
        return self.world.city.kind == "map" and self.world.live is None

    def _with_choice_sets(self, records: list[TravellerRecord]) -> list[Given]:
        read_in = {}
        inputs = {}
        for record in records if self._keeps_choice_sets else ():
            if record.stored == self.world.inputs(record) and not record.household:
                continue  # their supernetwork is pulled, with no need to open the city
            # What is wrong with one of them is met again, and reported, when they are planned.
            with suppress(Exception):
                read_in[record.id] = _traveller_of(record)
                inputs[record.id] = self.world.choice_inputs(spelt_out(read_in[record.id]))
        stored = choice_sets.read(self._db, inputs.values())
        return [
            Given(
                record=record,
                traveller=read_in.get(record.id),
                choice_sets=KnownChoiceSets(stored.get(inputs.get(record.id, ""))),
            )
            for record in records
        ]

    def plan(
        self, given: Given, request: Request, paths_only: bool, stages: Stages
    ) -> list[Outcome]:
        """For `write` to store: the new plan of a traveller, or of each member of their household,
        or else the reason that there is none.
        """
        if given.record.household:
            return self._plan_household(given.record, request, paths_only, stages)
        return [self._plan_alone(given, request, paths_only, stages)]

    def _plan_household(
        self, member: TravellerRecord, request: Request, paths_only: bool, stages: Stages
    ) -> list[Outcome]:
        givens = self._members_with(member)
        budget = Budget.of(request)
        agreement = None
        results: list[tuple[NewPlan | DayweaveError, NewSupernetwork | None]] = []
        try:
            plan, solutions = self._agreed(givens, request, budget, stages)
            agreement = NewAgreement(self._name, plan)
        except StoreError:
            raise
        except DayweaveError as error:
            failure = self._with_closures(error) if isinstance(error, Infeasible) else error
            results = [(failure, None)] * len(givens)
            solutions = []
        terms = agreement.terms if agreement else None
        records = [each.record._replace(agreement=terms) for each in givens]
        for record, (supernetwork, solution) in zip(records, solutions, strict=False):
            inputs = self.world.inputs(record)
            ready = _Ready(supernetwork)
            if not paths_only:
                ready = _shortlisted(inputs, supernetwork, budget, stages)
            results.append((self._new_plan(record, inputs, ready, solution), ready.new))
        return [
            Outcome(
                record=record,
                task=self.task(record, request, settled=not budget.reached),
                result=result,
                supernetwork=new,
                choice_set=given.choice_sets.to_store() if self._keeps_choice_sets else None,
                agreement=agreement,
            )
            for given, record, (result, new) in zip(givens, records, results, strict=True)
        ]

    def _agreed(
        self, givens: list[Given], request: Request, budget: Budget, stages: Stages
    ) -> tuple[HouseholdPlan, list[MemberSolution]]:
        household = household_of(givens[0].record)
        known = {each.record.id: each.choice_sets for each in givens}

        def solved(budget: Budget, not_before: int) -> tuple[HouseholdPlan, list[MemberSolution]]:
            problem, fresh = household_in(self.world, household, known, budget, stages, not_before)
            with stages.timing("search"):
                return solve_household(problem, fresh, request, budget)

        plan, members = solved(budget, 0)
        for supernetwork, solution in members:
            if (now := self._overtaken_at(_Ready(supernetwork), solution.plan)) is not None:
                with suppress(Infeasible), quietly():  # all else has been said
                    return solved(budget.aside(request.time_limit), now)
                break
        return plan, members

    def _plan_alone(
        self, given: Given, request: Request, paths_only: bool, stages: Stages
    ) -> Outcome:
        record = given.record
        budget = Budget.of(request)
        ready = None
        result: NewPlan | DayweaveError
        try:
            ready = self._prepare(given, budget, paths_only, stages)
            with stages.timing("search"):
                solution = solving.solve(ready.supernetwork, request, budget, ready.graph)
            if (now := self._overtaken_at(ready, solution.plan)) is not None:
                budget = budget.aside(request.time_limit)
                with suppress(Infeasible), quietly():  # all else has been said
                    later = self._prepare(given, budget, paths_only, stages, not_before=now)
                    solution = solving.solve(later.supernetwork, request, budget, later.graph)
                    ready = later
            with stages.timing("simulate"):
                model = self.world.model(ready.supernetwork.problem)
                solution = with_figures(ready.supernetwork, solution, model)
            result = self._new_plan(record, self.world.inputs(record), ready, solution)
        except StoreError:
            raise
        except Infeasible as error:
            result = self._with_closures(error)
        except DayweaveError as error:
            result = error
        return Outcome(
            record=record,
            task=self.task(record, request, settled=not budget.reached),
            result=result,
            supernetwork=ready.new if ready else None,
            choice_set=given.choice_sets.to_store() if self._keeps_choice_sets else None,
        )

    def _overtaken_at(self, ready: _Ready, plan: Plan) -> int | None:
        """The minute of any live data, if that is after a plan sets out but within its day."""
        now = self.world.today.minute if self.world.today else None
        if now is None or not sets_out_before(plan, now):
            return None
        return now if now < ready.supernetwork.problem.traveller.day[1] else None

    def write(self, group: Sequence[Sequence[Outcome]]) -> list[list[PlanOrError]]:
        """Make a group's plans the current ones, and note its failures."""
        return outcomes.write(self._db, self._name, self.world.city, group)

    def _prepare(
        self, given: Given, budget: Budget, paths_only: bool, stages: Stages, not_before: int = 0
    ) -> _Ready:
        """The stored supernetwork if it still serves, or else a new one."""
        record = given.record
        inputs = self.world.inputs(record)
        with stages.timing("pull"), budget.paused():
            pulled = self._pull(record, inputs)
        # Whether a live day begins with its data is decided anew with each plan.
        if pulled and (pulled.is_provisional or self.world.live):
            supernetworks.discard(self._db, self._name, record.id, pulled.key)
            pulled = None
        if pulled:
            return _Ready(supernetwork=pulled.supernetwork, graph=pulled.graph, key=pulled.key)
        del stages["pull"]
        supernetwork = Supernetwork(self._make_problem(given, budget, stages, not_before))
        if paths_only:
            return _Ready(supernetwork)
        return _shortlisted(inputs, supernetwork, budget, stages)

    def _problem_of(self, record: TravellerRecord, plan: Plan) -> Problem:
        """The whole day's problem that a traveller's plan was made for."""
        if (planner := self._with(LiveInputs.of(plan))) is not self:
            return planner._problem_of(record, plan)
        if pulled := self._pull(record, plan.inputs):
            return pulled.supernetwork.problem
        if not self.world.are_present_inputs(record, plan.inputs):
            raise out_of_date(plan)
        not_before = plan.realtime.get("not_before") if plan.realtime else None
        problem = self._problem_anew(record, parse_time(not_before) if not_before else 0)
        # An earlier release may have cut another network from the city.
        is_older = plan.inputs != self.world.inputs(record)
        if is_older and not plan.resumed:
            path_of(Supernetwork(problem), plan)
        elif is_older and not plan.places.keys() <= problem.network.places.keys():
            raise out_of_date(plan)
        return problem

    def _current(self, traveller: str) -> tuple[TravellerRecord, Plan]:
        record = travellers.find(self._db, self._name, traveller)
        return record, plans.current(self._db, self._name, traveller)

    def with_alternatives(self, traveller: str, request: Request) -> Plan:
        """A traveller's current plan. If it has no alternatives, some are found but not stored."""
        record, plan = self._current(traveller)
        inputs = self._with(LiveInputs.of(plan)).world.inputs(record)
        if plan.alternatives or plan.resumed or plan.inputs != inputs:
            return plan
        supernetwork = Supernetwork(self._problem_of(record, plan))
        request = replace(request, timing=plan.timing)
        try:
            found = solving.solve(supernetwork, request, Budget.of(request))
        except DayweaveError:
            return plan
        found = with_figures(supernetwork, found, self.world.model(supernetwork.problem))
        return replace(plan, alternatives=found.plan.alternatives)

    def planned(self, record: TravellerRecord, plan: Plan) -> Planned:
        """A traveller's current plan, ready to be simulated."""
        problem = self._problem_of(record, plan)
        model = self.world.model(problem)
        if plan.resumed:
            now = Resumption.of(plan)
            problem, model = replanning.remainder(problem, now, supplied=model is None)
        return Planned(plan=plan, supernetwork=Supernetwork(problem), model=model)

    def simulate(self, name: str, days: int, seed: int) -> Simulated | SimulatedTogether:
        """The figures on fresh days of a traveller's current plan, or of a household's."""
        if (household := households.find(self._db, self._name, name)) is None:
            plan, supernetwork, model = self.planned(*self._current(name))
            return simulate(supernetwork, plan, model, days, seed)
        agreed = households.current(self._db, self._name, household)
        if agreed.stale:
            raise out_of_date(agreed.plans[0])
        records = travellers.records(self._db, self._name, household.members)
        members = list(map(self.planned, records, agreed.plans))
        skipped = read(Household, household.data()).model.skipped(agreed.agreement["tasks"])
        together = simulate_together(members, agreed.agreement, skipped, days, seed)
        together["members"] = {
            plan.traveller: simulate(supernetwork, plan, model, days, seed)
            for plan, supernetwork, model in members
        }
        return together

    def replan(
        self, traveller: str, told: Told, request: Request, feeds: Feeds | None = None
    ) -> Plan:
        """Make the best remainder of a traveller's day their current plan.

        Without `feeds`, it keeps to any live data that the plan was made with.
        """
        record, plan = self._current(traveller)
        earlier = self._with(LiveInputs.of(plan))
        problem = earlier._problem_of(record, plan)
        now = resume(problem, plan, told)
        with stored(self._db, self._name, self.world.city, feeds or Feeds()) as live:
            if live is None:
                return earlier._replan(record, plan.inputs, problem, now, request)
            if not earlier.world.are_present_inputs(record, plan.inputs):
                raise out_of_date(plan)
            now = resume(problem, plan, self._with(live)._as_ridden(told, plan, problem))
            planner = self._with(live.resumed(problem, now))
            planner.report_live_data()
            problem = planner._problem_anew(record)
            inputs = planner.world.inputs(record)
            return planner._replan(record, inputs, problem, carried_over(now, problem), request)

    def _as_ridden(self, told: Told, plan: Plan, problem: Problem) -> Told:
        from dayweave.planning.live_rides import as_ridden
        from dayweave.routing.transit.service import service_on

        city = self.world.ground
        assert self.world.today is not None and not isinstance(city, Network)
        service = service_on(city, self.world.today.day, plan.steps[-1].end.latest)
        return as_ridden(told, plan, problem.network, service)

    def _with_closures(self, error: Infeasible) -> Infeasible:
        """The same error, saying so if there is live data, and what that takes away."""
        if self.world.today is None:
            return error
        closures = map(alert_text, self.world.today.closing_alerts()[:_MOST_ALERTS])
        note = "That is with live data; `dayweave plan` without it gives the ordinary plan."
        reason = "\n".join([str(error), note, *closures])
        return Infeasible(reason, error.to_dict() | {"reason": reason})

    def _replan(
        self,
        record: TravellerRecord,
        inputs: str | None,
        problem: Problem,
        now: Resumption,
        request: Request,
    ) -> Plan:
        supplied = bool(self.world.scenario.support_points)
        try:
            supernetwork, solution = replanning.replan(problem, now, supplied, request)
        except Infeasible as error:
            raise self._with_closures(error) from None
        new = self._new_plan(record, inputs, _Ready(supernetwork), solution)
        ((written,),) = self.write([[Outcome(record=record, task=None, result=new)]])
        if isinstance(written, DayweaveError):
            raise written
        return written

    def report_live_data(self) -> None:
        """Log what came of it, if there is any."""
        if self.world.today:
            self.world.today.report("use a scenario on its date (see `dayweave scenario copy`)")

    def _realtime(self, problem: Problem, plan: Plan) -> Realtime | None:
        """What a new plan says of any live data."""
        live = self.world.live
        today = self.world.today
        if live is None or today is None:
            return None
        from dayweave.planning.alerts import alerts_on

        city = self.world.ground
        assert not isinstance(city, Network)
        figures = today.figures(alerts_on(plan, today, city))
        figures["snapshots"] = live.snapshots
        if live.standing:
            figures["standing"] = json.loads(live.standing)
        if not plan.resumed and problem.traveller.day[0] == today.minute:
            figures["not_before"] = clock(problem.traveller.day[0])
        elif not plan.resumed and sets_out_before(plan, today.minute):
            figures["sets_out_earlier"] = True
        return figures

    def _new_plan(
        self, record: TravellerRecord, inputs: str | None, ready: _Ready, solution: Solution
    ) -> NewPlan:
        """A solution as the store takes it, along the stored states if there are some."""
        problem = ready.supernetwork.problem
        settings = None if self.world.scenario.support_points else problem.traveller.uncertainty
        solutions = (solution, *solution.alternatives)
        best, *others = (
            replace(
                each.plan,
                id=uuid.uuid4().hex,
                scenario=self._name,
                inputs=inputs,
                seed=settings.seed if settings else None,
                stale=not self.world.are_present_inputs(record, inputs),
                realtime=self._realtime(problem, each.plan),
                household=record.household,
            )
            for each in solutions
        )
        plan = replace(best, alternatives=tuple(others) or None)
        done_before = Resumption.of(plan).done
        paths = [
            supernetworks.path_rows(ready.supernetwork, each.states, done_before)
            for each in solutions
        ]
        return NewPlan(
            plan=plan,
            paths=paths,
            supernetwork=ready.key,
            points=problem.support if plan.resumed else None,
        )
