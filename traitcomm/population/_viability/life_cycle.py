"""A life cycle in age classes, counted just before breeding, and its mating system."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from traitcomm._arrays import FloatArray
from traitcomm._scenario.strict import BadKey, Strict

MAX_CLASSES = 5_000
Probability = Annotated[float, Field(ge=0, le=1)]
ClassYears = Annotated[float, Field(ge=1e-6, le=1e3)]
Probabilities = Annotated[tuple[Probability, ...], Field(min_length=1, max_length=MAX_CLASSES)]


class LifeCycle(Strict):
    """Rates by age class. Class 1 is one step old, and the last class keeps its survivors."""

    first_year_survival: Probability = Field(description="φ0, from birth to class 1")
    female_share: Probability = Field(0.5, description="σ, at birth")
    survival: Probabilities = Field(description="φ, from each class to the next")
    fecundity: tuple[Annotated[float, Field(ge=0, le=1e30)], ...] = Field(
        description="b, young of both sexes per mated female"
    )
    breeding: Probabilities | None = Field(None, description="share of females that seek a mate")
    male_first_year_survival: Probability | None = None
    male_survival: Probabilities | None = None
    male_breeding: Probabilities | None = Field(None, description="share of males that can mate")
    class_years: ClassYears = Field(1.0, description="length of a class and of a step (year)")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, value in self:
            if isinstance(value, tuple) and len(value) != self.classes:
                raise BadKey(
                    key,
                    f"needs an entry for each of the {self.classes} classes in survival, "
                    f"not {len(value)}",
                )
        return self

    @property
    def classes(self) -> int:
        return len(self.survival)

    @property
    def survivals(self) -> FloatArray:
        """(sex, class + 1): φ0 and then each φ, for females and for males."""
        male_first = self.male_first_year_survival
        first = self.first_year_survival if male_first is None else male_first
        males = self.male_survival or self.survival
        return np.array([[self.first_year_survival, *self.survival], [first, *males]])

    @property
    def breeders(self) -> FloatArray:
        """(sex, class): the share that breeds. By default, the classes that have fecundity."""
        females = self.breeding or tuple(float(b > 0) for b in self.fecundity)
        return np.array([females, self.male_breeding or females])

    def matrix(self) -> FloatArray:
        """The projection matrix of females, for one step."""
        matrix = np.diag(self.survival[:-1], -1).astype(float)
        matrix[-1, -1] = self.survival[-1]
        matrix[0] += self.female_share * self.first_year_survival * np.array(self.fecundity)
        return matrix


class Mating(Strict):
    """How breeding males and females make matings."""

    system: Literal["monogamy", "harem", "polygyny", "harmonic"]
    harem_size: float | None = Field(None, gt=0, le=1e9, description="θ, females a male")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.system == "harem" and self.harem_size is None:
            raise BadKey("harem_size", 'is required when system = "harem"')
        return self

    def mated_share(self, males: FloatArray, females: FloatArray) -> FloatArray:
        """Matings / F, from min(M, F), min(θM, F), F, or min(2MF / (M + F), F); 0 if M = 0."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratio = np.divide(males, females)
            if self.system == "polygyny":
                share = np.ones_like(ratio)
            elif self.system == "harmonic":
                share = 2 / (1 + 1 / ratio)
            else:
                share = ratio * (self.harem_size or 1 if self.system == "harem" else 1)
        return np.where(males > 0, np.minimum(share, 1), 0.0)
