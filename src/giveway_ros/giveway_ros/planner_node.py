"""The planner's node. Each request becomes a message, so that a bag replays it."""

import math
import queue
from pathlib import Path
from typing import Any, cast

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node

from giveway.bus import Outbox
from giveway.bus.messages import Destination, Diagnostic, Orientation, RouteRequest
from giveway.bus.topics import CarTopics
from giveway.config import Scenario
from giveway.config.planner import PlannerSettings
from giveway.deployment.orders import StandingOrders
from giveway.files import Document, InputError, validate
from giveway.planning import Planner
from giveway.sim.assembly import Part
from giveway_msgs.srv import SetRoute
from giveway_ros.component_node import Clock, ComponentNode
from giveway_ros.parameters import WRITABLE
from giveway_ros.ports import Outlet

_PATIENCE = 3.0


class PlannerNode(ComponentNode):
    """Offers the service `/<car>/set_route`, and the writable parameter `svo_degrees`."""

    def __init__(
        self, node: Node, scenario: Scenario, part: Part, clock: Clock, memory: Path | None
    ) -> None:
        super().__init__(node, scenario, part, clock)
        topics = CarTopics(str(part.car))
        self._goal = Outlet(node, topics.goal)
        self._route = Outlet(node, topics.route)
        self._svo = Outlet(node, topics.svo)
        self._orders = StandingOrders(str(part.car), memory)
        self._state_topic, self._is_new = topics.state.topic, True
        self._answers: queue.Queue[Diagnostic] | None = None
        node.create_service(SetRoute, f"{topics.prefix}/set_route", self._on_route)
        node.add_on_set_parameters_callback(self._on_parameters)

    def publish(self, now: float, outbox: Outbox) -> list[tuple[str, bytes]]:
        """The planner answers each goal and route in its diagnostics."""
        if (answers := self._answers) is not None:
            for _, message in outbox:
                if isinstance(message, Diagnostic) and message.message.startswith("goal "):
                    answers.put(message)
        self._keep_orders(now)
        return super().publish(now, outbox)

    def recover(self) -> None:
        """The new planner is told what the old one was."""
        super().recover()
        self._is_new = True

    def _keep_orders(self, now: float) -> None:
        """A new planner gets them again once it knows where the car is, which a goal needs."""
        obeyed = cast(Planner, self.component).orders
        self._orders.keep(obeyed)
        if self._is_new and self.heard_at.get(self._state_topic) == now:
            self._is_new = False
            for outlet in (self._goal, self._route, self._svo):
                if outlet.channel in self._orders.kept and outlet.channel not in obeyed:
                    outlet.send(self._orders.kept[outlet.channel])

    def _on_route(self, request: Any, response: Any) -> Any:
        if request.use_goal and request.lanes:
            response.message = "give lanes or a goal, not both"
            return response
        answers: queue.Queue[Diagnostic] = queue.Queue()
        self._answers = answers
        if request.use_goal:
            self._goal.send(Destination(self.clock(), "map", request.x, request.y, request.heading))
        else:
            self._route.send(RouteRequest(tuple(request.lanes)))
        try:
            answer = answers.get(timeout=_PATIENCE)
            response.accepted, response.message = answer.level == 0, answer.message
        except queue.Empty:
            response.message = "no answer yet: the planner gives one on /diagnostics once it can"
        self._answers = None
        return response

    def _on_parameters(self, parameters: list[Any]) -> Any:
        for parameter in (each for each in parameters if each.name == WRITABLE):
            try:
                wish = validate(Document("planner", {WRITABLE: parameter.value}), PlannerSettings)
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            self._svo.send(Orientation(math.radians(wish.svo_degrees)))
        return SetParametersResult(successful=True)
