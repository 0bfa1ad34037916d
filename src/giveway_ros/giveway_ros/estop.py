"""`/estop` for nodes that were not there when it was pressed."""

import time

from rclpy.node import Node

from giveway import wire
from giveway.bus.messages import RunControl, Switch
from giveway.bus.topics import ESTOP, ESTOP_ECHO
from giveway_ros.ports import Inlet, Outlet

_A_MOMENT = 1e-3


class EmergencyStop:
    """A source of `/estop` messages that remembers a press for the whole fleet.

    Any publisher may press it, latched or not, and then go away. So whoever hears it latches the
    state and its time. A new node believes the newest of these until it hears `/estop` itself.
    After that it still believes a newer press, whose publisher may have left before it was found.
    """

    def __init__(self, node: Node) -> None:
        self._echoes = Inlet(node, ESTOP_ECHO)
        self._echo = Outlet(node, ESTOP_ECHO)
        self._inlet = Inlet(node, ESTOP)
        self.topic = self._inlet.topic
        self._state = RunControl(0.0, running=True)
        self._heard_directly = False

    @property
    def pressed(self) -> bool:
        """As of the last `take`."""
        return not self._state.running

    def take(self) -> list[bytes]:
        """Every press and release since the last call; a press again while it lasts."""
        before, switches = self._state, self._inlet.messages()
        if switches:
            self._heard_directly = True
            stamp = max(time.time(), before.stamp + _A_MOMENT)
            self._state = RunControl(stamp, running=not switches[-1].on)
        elif echoes := self._echoes.messages():
            newest = max([before, *echoes], key=lambda echo: echo.stamp)
            if not (self._heard_directly and newest.running):
                self._state = newest
        changed = self._state.running != before.running
        if changed:
            self._echo.send(self._state)
        if not switches and (changed or self.pressed):
            switches = [Switch(self.pressed)]
        return [wire.encode(ESTOP, switch) for switch in switches]
