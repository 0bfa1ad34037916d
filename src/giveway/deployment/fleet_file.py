"""A fleet file is a scenario file in which cars may be real."""

from pathlib import Path
from typing import Any

from giveway.bus.topics import TF
from giveway.config import Scenario, load_scenario
from giveway.config.checks import check_starts
from giveway.deployment.wiring import Wiring
from giveway.files import Document, InputError, find_shipped, shipped_names


def load_fleet(source: str | Path, **options: Any) -> Scenario:
    """As `load_scenario`, but it knows the shipped fleets too, and checks the cars' wiring."""
    file = find_fleet(source)
    scenario = load_scenario(file, **options)
    check_wiring(scenario, str(file))
    return scenario


def find_fleet(source: str | Path) -> Path:
    """A file, a shipped fleet or a shipped scenario."""
    return find_shipped("fleets" if str(source) in shipped_names("fleets") else "scenarios", source)


def check_wiring(scenario: Scenario, source: str) -> None:
    """Two cars on one topic would obey one command, or take each other's place."""
    users: dict[str, tuple[str, str]] = {}
    for name, car in scenario.cars.items():
        wiring, uses = Wiring.of(scenario, name), {}
        if car.driver != "tracked":
            uses["command_topic"] = wiring.command_topic
        if car.localizer.source != "mocap":
            uses["odom_topic"] = wiring.odom_topic
        if car.localizer.source != "odometry" and wiring.mocap_topic == TF.topic:
            uses["mocap_frame"] = wiring.mocap_frame.lstrip("/")
        elif car.localizer.source != "odometry":
            uses["mocap_topic"] = wiring.mocap_topic
        for key, used in uses.items():
            other, other_key = users.setdefault(used, (name, key))
            if (other, other_key) != (name, key):
                raise InputError(
                    f"{source}: cars.{name}.ros.{key}: {used} is also the {other_key} of "
                    f"{other!r}; give each car its own, as with {{car}} in the name"
                )


def rehearsal(scenario: Scenario, source: str) -> Scenario:
    """Every car simulated, from its `start`. Tracked ones are left out: nobody knows their way."""
    cars = {
        name: car.model_copy(update={"simulated": True})
        for name, car in scenario.cars.items()
        if car.driver != "tracked"
    }
    document = Document(source, {})
    if not cars:
        raise document.error(("cars",), "are all tracked, so there is nothing to rehearse")
    rehearsed = scenario.model_copy(update={"cars": cars})
    check_starts(rehearsed, document)
    return rehearsed
