"""What `giveway arm` does on the ROS graph."""

import os
import select
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node
from std_srvs.srv import SetBool

from giveway.bus.messages import Switch
from giveway.bus.topics import ESTOP, CarTopics
from giveway_ros.ports import Inlet, Outlet
from giveway_ros.session import Session, ros_session

_PATIENCE = 8.0
_DISCOVERY = 2.0
_REPEAT_EVERY = 0.05


def main(argv: Sequence[str]) -> int:
    """`argv` is `on`, `off`, `estop`, `button` or `release`, then the cars; if none, all found."""
    action, *cars = argv
    with ros_session([]) as session:
        node = session.node("giveway_arm", with_parameters=False)
        if action == "button":
            return _button(session, node, cars)
        if action in ("estop", "release"):
            return _switch_estop(node, Outlet(node, ESTOP), cars, pressed=action == "estop")
        if not cars:
            _wait_for(_Discovery(node).has_settled)
        return _arm(node, cars or _cars_found(node), on=action == "on")


class _Discovery:
    """Nodes are found one after another, and more slowly on a busy computer."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._count, self._grew = 0, time.monotonic()

    def has_settled(self) -> bool:
        if (count := len(self._node.get_node_names())) > self._count:
            self._count, self._grew = count, time.monotonic()
        return time.monotonic() - self._grew > _DISCOVERY


def _cars_found(node: Node) -> list[str]:
    found = node.get_node_names_and_namespaces()
    return sorted({space[1:] for name, space in found if name == "tracker" and space[1:]})


def _wait_for(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def _arm(node: Node, cars: Sequence[str], *, on: bool) -> int:
    """All are found first and then asked together, so that they set off together."""
    if not cars:
        return _nobody()
    clients = {car: node.create_client(SetBool, CarTopics(car).arm.topic) for car in cars}
    calls: dict[str, Any] = {}

    def ask_those_found() -> bool:
        for car, client in clients.items():
            if car not in calls and client.service_is_ready():
                calls[car] = client.call_async(SetBool.Request(data=on))
        return len(calls) == len(clients)

    if not on:
        _wait_for(ask_those_found)
    elif _wait_for(lambda: all(client.service_is_ready() for client in clients.values())):
        ask_those_found()
    _wait_for(lambda: all(call.done() for call in calls.values()))
    failed = False
    for car, client in clients.items():
        answer = calls[car].result() if car in calls and calls[car].done() else None
        if answer is not None:
            text = answer.message if answer.success else f"not armed: {answer.message}"
        elif car in calls:
            text = "its tracker did not answer"
        elif client.service_is_ready():
            text = "not armed, since another car is missing"
        else:
            text = f"no tracker found; running: {', '.join(_cars_found(node)) or 'none'}"
        failed |= not (answer and answer.success)
        print(f"{car}: {text}")
    return int(failed)


def _button(session: Session, node: Node, cars: Sequence[str]) -> int:
    """The trackers have been discovered by the time of a press, so it takes effect at once."""
    estop = Outlet(node, ESTOP)
    session.catch_signals()
    _wait_for(_Discovery(node).has_settled)
    if not _cars_found(node):
        return _nobody()
    print("Enter stops every car. So does ending this command.", flush=True)
    while True:
        typed = select.select([sys.stdin], [], [], _REPEAT_EVERY)[0]
        if not (typed or session.stopping):
            continue
        status = _switch_estop(node, estop, cars, pressed=True)
        if session.stopping or not os.read(sys.stdin.fileno(), 4096):
            return status
        print("To go on: giveway arm --release, and arm the cars again.", flush=True)


def _switch_estop(node: Node, estop: Outlet, cars: Sequence[str], *, pressed: bool) -> int:
    """Says it over and over, to each tracker as it is discovered, until all have confirmed."""
    statuses: dict[str, Inlet] = {}
    confirmed: set[str] = set()
    discovery = _Discovery(node)

    def all_confirmed() -> bool:
        estop.send(Switch(pressed))
        time.sleep(_REPEAT_EVERY)
        for car in cars or _cars_found(node):
            if car not in statuses:
                statuses[car] = Inlet(node, CarTopics(car).tracking)
            for status in statuses[car].messages():
                if (status.stop_reason == "estop") == pressed:
                    confirmed.add(car)
        return discovery.has_settled() and bool(statuses) and len(confirmed) == len(statuses)

    _wait_for(all_confirmed)
    for car in statuses:
        outcome = "stopped" if pressed else "released"
        print(f"{car}: {outcome if car in confirmed else 'DID NOT CONFIRM'}")
    return int(len(confirmed) < len(statuses)) if statuses else _nobody()


def _nobody() -> int:
    print("giveway arm: found no car; is ROS_DOMAIN_ID the same as theirs?", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
