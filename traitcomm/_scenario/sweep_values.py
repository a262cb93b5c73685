"""The two short ways to give a swept key its values: a range, or a distribution."""

import math
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from traitcomm._arrays import FloatArray
from traitcomm._scenario.strict import BadKey, Positive, Strict

# For each distribution: the parameters that it needs, and those that it may have.
_PARAMETERS = {
    "uniform": (("low", "high"), ()),
    "log_uniform": (("low", "high"), ()),
    "integer": (("low", "high"), ()),
    "triangular": (("low", "peak", "high"), ()),
    "normal": (("mean", "sd"), ("low", "high")),
    "log_normal": (("median", "sd_log"), ("low", "high")),
}


class Range(Strict):
    first: float = Field(alias="from", description="First value")
    last: float = Field(alias="to", description="Last value")
    count: int | None = Field(None, ge=2, description="Number of values, with both ends")
    step: Positive | None = Field(None, description="Distance between values, in place of `count`")
    scale: Literal["linear", "log"] = Field("linear", description="Even steps, or even ratios")

    @property
    def size(self) -> int:
        return self.count or round(abs(self.last - self.first) / (self.step or 1)) + 1

    def values(self) -> list[float]:
        """Rounded, so that `sel(effort=0.3)` finds its value; whole, if they all are."""
        if self.scale == "log":
            exact = np.geomspace(self.first, self.last, self.size)
        else:
            exact = np.linspace(self.first, self.last, self.size)
            exact[np.abs(exact) < 1e-12 * abs(exact[1] - exact[0])] = 0.0
        values = [float(f"{value:.13g}") for value in exact]
        whole = all(value.is_integer() and abs(value) < 2**53 for value in values)
        return [int(value) for value in values] if whole else values

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.count is None) == (self.step is None):
            raise ValueError("a range needs either count or step")
        if self.first == self.last:
            raise BadKey("to", "must differ from `from`")
        if self.scale == "log" and self.step is not None:
            raise BadKey("step", "a log range takes count, not step")
        if self.scale == "log" and min(self.first, self.last) <= 0:
            raise BadKey("scale", "a log range must stay above 0")
        if self.step is not None:
            steps = abs(self.last - self.first) / self.step
            if not (math.isfinite(steps) and math.isclose(steps, round(steps), rel_tol=1e-9)):
                raise BadKey("step", f"does not lead from {self.first:g} to exactly {self.last:g}")
        return self


class Distribution(Strict):
    distribution: Literal["uniform", "log_uniform", "integer", "triangular", "normal", "log_normal"]
    low: float | None = Field(None, description="Least value; cuts off a normal or log-normal")
    high: float | None = Field(None, description="Greatest value")
    peak: float | None = Field(None, description="Likeliest value of a triangular distribution")
    mean: float | None = Field(None, description="Mean of a normal, before any cut")
    sd: Positive | None = Field(None, description="Its standard deviation")
    median: Positive | None = Field(None, description="Median of a log-normal, before any cut")
    sd_log: Positive | None = Field(None, description="Standard deviation of its natural logarithm")

    def quantiles(self, shares: FloatArray) -> Any:
        from scipy import stats  # slow to load, and grids do not need it

        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high

        def normal(mean: Any, sd: Any, low: float, high: float) -> FloatArray:
            return stats.truncnorm.ppf(shares, (low - mean) / sd, (high - mean) / sd, mean, sd)

        match self.distribution:
            case "uniform":
                return low + (high - low) * shares
            case "log_uniform":
                return stats.loguniform.ppf(shares, low, high)
            case "integer":
                return np.floor(low + (high + 1 - low) * shares).astype(np.int64)
            case "triangular":
                peak = ((self.peak or 0) - low) / (high - low)
                return stats.triang.ppf(shares, peak, low, high - low)
            case "normal":
                return normal(self.mean, self.sd, low, high)
            case "log_normal":
                ends = math.log(low) if low > 0 else -math.inf, math.log(high)
                return np.exp(normal(math.log(self.median or 1), self.sd_log, *ends))

    @model_validator(mode="after")
    def _check(self) -> Self:
        name = self.distribution
        needed, optional = _PARAMETERS[name]
        given = self.model_dump(exclude_none=True, exclude={"distribution"})
        for word in (*given, *needed):
            if word not in given or word not in needed + optional:
                fault = "does not belong to" if word in given else "is required for"
                raise BadKey(word, f"{fault} {name}, which takes {', '.join(needed + optional)}")
        low, high = given.get("low", -math.inf), given.get("high", math.inf)
        if low >= high:
            raise BadKey("low", f"must be below high = {high:g}")
        if not low <= given.get("peak", low) <= high:
            raise BadKey("peak", "must lie between low and high")
        for word in {"low", "high"} & set(given):
            if name.startswith("log") and given[word] <= 0:
                raise BadKey(word, f"must be above 0 for {name}")
            if name == "integer" and not given[word].is_integer():
                raise BadKey(word, "must be a whole number")
        return self


RANGE_WORDS = {field.alias or name for name, field in Range.model_fields.items()}
VALUE_WORDS = RANGE_WORDS | set(Distribution.model_fields)
