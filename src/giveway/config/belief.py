"""The belief filter's settings."""

from functools import cached_property, partial
from typing import Annotated

from pydantic import AfterValidator, Field

from giveway.bus.messages import Weights
from giveway.config.plugins import BELIEFS, known_name
from giveway.config.social import SvoEstimation
from giveway.config.weights import CostWeights
from giveway.files import CarName, FileModel, Label

_STEADY_INSISTENCE = 100.0

Share = Annotated[float, Field(ge=0, le=1)]
Spread = Annotated[float, Field(ge=1e-4, le=100)]


class Alternative(FileModel):
    """One thing that another car may intend."""

    route: Annotated[tuple[Label, ...], Field(max_length=1000)]
    speed: Annotated[float, Field(ge=0, le=100)]
    """Metres a second."""
    weights: CostWeights = Field(default_factory=CostWeights)


class MotionNoise(FileModel):
    """How far a car strays in one `window` from the prediction of its true type."""

    along: Spread = 0.03
    """Metres."""
    across: Spread = 0.025
    """Metres."""
    heading: Spread = 0.12
    """Radians."""
    speed: Spread = 0.06
    """Metres a second."""


class BeliefSettings(FileModel):
    """The section `belief`."""

    name: Annotated[str, AfterValidator(partial(known_name, BELIEFS))] | None = None
    """`bayes`, `chahine`, `svo`, `cce`, or a plug-in. If absent, the one named like the planner,
    else `bayes`."""
    rate: Annotated[float, Field(ge=1, le=50)] = 10.0
    """Cycles a second."""
    window: Annotated[float, Field(ge=0.1, le=2)] = 0.5
    """Seconds of motion that are compared with a prediction."""
    ignore_claims_of: tuple[CarName, ...] = ()
    """Cars whose messages count for nothing."""
    speeds: Annotated[tuple[Share, ...], Field(min_length=1, max_length=20)] = (0.3, 0.5, 0.7, 0.9)
    """The desired speeds to consider, as shares of a vehicle's `max_speed`."""
    usual_weights: CostWeights = Field(default_factory=CostWeights)
    """Those of a polite car."""
    assertiveness: Annotated[float, Field(gt=1, le=1000)] = 10.0
    """An assertive car's weights, as a multiple of the usual ones."""
    noise: MotionNoise = Field(default_factory=MotionNoise)
    """For `bayes`."""
    switching_rate: Annotated[float, Field(ge=1e-4, le=1)] = 0.1
    """For `bayes`: how often a second a driver changes its mind."""
    initial_trust: Share = 0.9
    """For `bayes`. A sender below 0.5 counts as distrusted."""
    trust_falls_in: Annotated[float, Field(gt=0, le=1e4)] = 1.5
    """For `bayes`: the time constant while claims fail, in seconds."""
    trust_recovers_in: Annotated[float, Field(gt=0, le=1e4)] = 20.0
    """For `bayes`: the time constant while claims hold, in seconds."""
    svo: SvoEstimation = Field(default_factory=SvoEstimation)
    """For `svo`."""
    update_rate: Share = 0.6
    """For `chahine`: γ, the share of the belief that each window replaces."""
    disparity_floor: Annotated[float, Field(gt=0, le=100)] = 0.1
    """For `chahine`: the least magnitude of an observed state that an error is divided by."""
    alternatives: dict[CarName, Annotated[dict[Label, Alternative], Field(max_length=32)]] = Field(
        default_factory=dict
    )
    """For `chahine`: each car's hypotheses beside its claim, by name. Once any car is listed, the
    claims of the others are believed. If none is, hypotheses come from the map."""
    options: dict[Label, str] = Field(default_factory=dict)
    """For a plug-in: its own settings, as text."""

    @cached_property
    def steady_weights(self) -> Weights:
        """Those of a car that gives way to nobody."""
        return self.usual_weights.as_message().scaled(_STEADY_INSISTENCE)
