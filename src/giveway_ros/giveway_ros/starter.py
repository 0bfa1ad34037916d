"""Decides when a fleet with no car to arm sets off."""

import time

from rclpy.node import Node

from giveway.config import Scenario
from giveway.deployment.readiness import Readiness
from giveway.sim.lockstep import SETTLING_TIME

_REMIND_EVERY = 10.0
# A real driver that missed our first announcements is found by its next, at most 3 s later.
_DISCOVERY_TIME = 4.0


class Starter:
    """Waits until every node is ready and the filters have settled."""

    def __init__(self, node: Node, scenario: Scenario) -> None:
        self._node = node
        self._readiness = Readiness(scenario)
        self.inputs = self._readiness.inputs
        self.observe = self._readiness.observe
        self._began = self._waited = self._reminded = time.monotonic()

    def may_start(self) -> bool:
        """Says from time to time what it is waiting for."""
        now = time.monotonic()
        if waiting := self._readiness.waiting_for():
            self._waited = now
            if now - self._reminded > _REMIND_EVERY:
                self._reminded = now
                compiling = any(name.endswith("/planner") for name in waiting)
                hint = " (a planner's first start compiles its kernels)" if compiling else ""
                self._node.get_logger().info(f"waiting for {', '.join(waiting)}{hint}")
        return now - self._waited >= SETTLING_TIME and now - self._began >= _DISCOVERY_TIME
