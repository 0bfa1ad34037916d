"""A planner, a belief filter and a vehicle, added to GiveWay from outside."""

from pathlib import Path

import numpy as np

from giveway.belief import Evidence
from giveway.bus.messages import RivalBelief
from giveway.config import Scenario
from giveway.planning import Decision, Situation

CART = Path(__file__).with_name("cart.yaml")


class Crawl:
    """Follows the route, at a crawl while another car is near."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        self._car = scenario.cars[name]
        self._crawl = float(self._car.planner.options.get("crawl_speed", 0.1))

    def plan(self, situation: Situation) -> Decision:
        course, speed = situation.course, self._crawl if situation.rivals else self._car.speed
        times = self._car.planner.dt * np.arange(20)
        poses = course.path.poses(course.distance + speed * times)
        return Decision(np.column_stack([poses, np.full(20, speed)]), status="crawling")


class NoBelief:
    """Leaves the planner to assume that every car keeps its motion."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        pass

    def update(self, evidence: Evidence) -> list[RivalBelief]:
        return []
