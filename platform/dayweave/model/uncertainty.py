"""How delays hang together, and how support points are made from them."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from dayweave.model.fields import (
    Amount,
    FieldError,
    Keyed,
    Mode,
    Name,
    Record,
    Share,
    Values,
    lowered,
)

MOST_POINTS = 10_000
MOST_SAMPLES = 1_000_000


class Matrix(Record):
    """Correlations of the user's own.

    A row is a component, for pairs within each zone, or a component and a zone.
    """

    rows: Values[Name] = Field(min_length=1)
    values: Values[Values[Annotated[float, Field(ge=-1, le=1)]]]

    @model_validator(mode="after")
    def _check(self) -> Self:
        size = len(self.rows)
        if len(set(self.rows)) < size:
            raise FieldError(("rows",), "a row is named twice; keep one")
        if len(self.values) != size or any(len(row) != size for row in self.values):
            raise FieldError(("values",), f"{size} rows need {size} lists of {size} numbers")
        for index, row in enumerate(self.values):
            if row[index] != 1 or any(
                abs(row[other] - self.values[other][index]) > 1e-6 for other in range(size)
            ):
                raise FieldError(
                    ("values", index), "make the matrix symmetric, with 1 on its diagonal"
                )
        return self


class Belief(Record):
    """Factors on the mean and the spread of one mode's delays."""

    mean: Amount = 1.0
    sd: Amount = 1.0


class Uncertainty(Record):
    """A traveller's fields override the scenario's, one by one."""

    model: Annotated[Literal["blocks", "structured"], BeforeValidator(lowered)] = "blocks"
    spatial: Share = 0.5
    temporal: Share = 0.2
    memory: Annotated[Amount, Field(ge=0.01, le=1000)] = 1.5
    persistence: Share = 0.3
    skew: Annotated[Amount, Field(le=10)] = 1.0
    matrix: Matrix | None = None
    beliefs: Keyed[Mode, Belief] = {}
    method: Annotated[Literal["matched", "draws", "qmc", "kmeans"], BeforeValidator(lowered)] = (
        "matched"
    )
    points: int = Field(default=50, ge=1, le=MOST_POINTS)
    samples: int = Field(default=10_000, ge=1, le=MOST_SAMPLES)
    seed: int = Field(default=0, ge=0, lt=2**32)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {"spatial", "temporal"} <= self.model_fields_set:
            self._check_correlations(("temporal",))
        return self

    def _check_correlations(self, location: tuple[str, ...]) -> None:
        if self.temporal > self.spatial:
            raise FieldError(
                location,
                f"temporal ({self.temporal:g}) is above spatial ({self.spatial:g}). "
                "Two delays in different zones "
                "would then be more alike than two in the same zone, and the block matrix is "
                "not positive "
                "semi-definite in general; "
                "lower temporal, or use `model: structured` and raise `persistence`",
            )

    def overridden_by(self, other: "Uncertainty | None") -> "Uncertainty":
        """These settings, with each field that `other` gives taken from it.

        By default temporal is at most spatial.
        """
        given = {name: getattr(other, name) for name in other.model_fields_set} if other else {}
        merged = self.model_copy(update=given)
        if "temporal" not in merged.model_fields_set:
            merged = merged.model_copy(update={"temporal": min(merged.temporal, merged.spatial)})
        merged._check_correlations(("uncertainty",))
        if merged.matrix and merged.model != "blocks":
            raise FieldError(
                ("uncertainty", "matrix"), "a matrix goes with `model: blocks`; drop one of the two"
            )
        return merged

    def for_real_city(self) -> "Uncertainty":
        """Real cities have the structured model, unless these settings name a model or ask for the
        paper's.
        """
        chosen = "model" in self.model_fields_set or self.method == "kmeans" or self.matrix
        return self if chosen else self.model_copy(update={"model": "structured"})
