"""A traveller's personal network in a real city: a choice set, at a scenario's prices."""

import hashlib
from datetime import date

from dayweave.choice_set.cutting import cut_choice_set
from dayweave.choice_set.essentials import essential_settings, essential_traveller
from dayweave.choice_set.pricing import Pricer
from dayweave.choice_set.standing import Standing
from dayweave.choice_set.unpriced import ChoiceSet
from dayweave.city.city import City
from dayweave.city.currency import in_local_prices
from dayweave.model.network import Network
from dayweave.model.settings import Settings
from dayweave.model.traveller import Traveller


class Personaliser:
    """For one city, date and settings, and travellers who are spelt out. Threads may share it."""

    def __init__(self, city: City, settings: Settings, day: date) -> None:
        settings = in_local_prices(city, settings)
        self._city = city
        self._day = day
        self._essentials = essential_settings(settings)
        self._shared = f"{day} {self._essentials.model_dump_json()}"
        self._pricer = Pricer(city, settings, day)

    def key(self, traveller: Traveller) -> str:
        """Within one load of a city, the same key means the same choice set."""
        own = essential_traveller(traveller).model_dump_json()
        return hashlib.sha256(f"{self._shared} {own}".encode()).hexdigest()

    def choice_set(self, traveller: Traveller, standing: Standing | None = None) -> ChoiceSet:
        """What a traveller might use.

        A place that cannot be found raises a `FieldError` at its field, and an activity whose
        places are all closed raises `Infeasible`.
        """
        essentials = essential_traveller(traveller)
        return cut_choice_set(self._city, essentials, self._essentials, self._day, standing)

    def priced(
        self, choice_set: ChoiceSet, traveller: Traveller, *, by_trip: bool = True
    ) -> tuple[Network, Traveller]:
        """The network of a traveller's choice set, and the traveller with its ids for places."""
        return self._pricer.priced(choice_set, traveller, by_trip=by_trip)


def personalise(
    city: City, traveller: Traveller, settings: Settings, day: date
) -> tuple[Network, Traveller]:
    """Both steps, for one traveller."""
    personaliser = Personaliser(city, settings, day)
    return personaliser.priced(personaliser.choice_set(traveller), traveller)
