"""A `giveway.deployment` as launch actions."""

import argparse
import atexit
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    LogInfo,
    RegisterEventHandler,
)
from launch.event_handlers import OnProcessExit
from launch.events import Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from giveway.cli.run_options import output_folder
from giveway.config import Scenario
from giveway.deployment import Deployment, Process, fleet_environment, load_fleet
from giveway.deployment.cautions import cautions
from giveway.deployment.processes import BAD_INPUT, RUN_OVER
from giveway.deployment.ros_modules import ros_module_command
from giveway.files import InputError

_SWITCHES = {"true": True, "1": True, "false": False, "0": False}
_RESPAWN_DELAY = 0.5
# The recorder writes the report after it is told to stop.
_RECORDER_GRACE = "3600"


def run_arguments(*, record: bool) -> list[DeclareLaunchArgument]:
    """The arguments that `fleet.launch.py` and `car.launch.py` share."""
    described = {
        "record": (str(record).lower(), "write the bag, summary.json and report.html"),
        "out": ("", "the folder to record in; a new one in runs/ by default"),
        "rviz": ("false", "show the fleet in RViz"),
        "use_sim_time": ("false", "run on /clock"),
        "seed": ("0", "0 is the scenario as written; others draw from its ranges"),
        "planner": ("", "the planner of every GiveWay car"),
        "faults": ("", "a shipped V2V fault profile, or a file"),
        "duration": ("", "seconds after which the run ends at the latest"),
        "set": ("", "changes to the file: dotted.key=value, with spaces between them"),
        "network": ("false", "let a simulated fleet reach other computers"),
        "separate": ("false", "give every node a process of its own"),
    }
    return [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in described.items()
    ]


class Arguments:
    """Launch arguments as typed values. A bad one is an InputError that names it."""

    def __init__(self, context: LaunchContext) -> None:
        self._context = context

    def text(self, name: str) -> str:
        """As given."""
        return str(LaunchConfiguration(name).perform(self._context)).strip()

    def switch(self, name: str) -> bool:
        """`true` or `false`."""
        return bool(self._parsed(name, lambda text: _SWITCHES[text.lower()], "true or false"))

    def integer(self, name: str) -> int:
        """A whole number."""
        return int(self._parsed(name, int, "a whole number"))

    def number(self, name: str) -> float | None:
        """None if it is empty."""
        return self._parsed(name, float, "a number") if self.text(name) else None

    def words(self, name: str) -> list[str]:
        """Split as a shell would."""
        return list(self._parsed(name, shlex.split, "words with matching quotes"))

    def _parsed(self, name: str, parse: Callable[[str], Any], wanted: str) -> Any:
        try:
            return parse(self.text(name))
        except (KeyError, ValueError):
            raise InputError(f"{name}:={self.text(name)}: should be {wanted}") from None


def scenario_from(given: Arguments, source: str) -> Scenario:
    """The fleet in `source`, as `run_arguments` change it."""
    return load_fleet(
        source,
        seed=given.integer("seed"),
        planner=given.text("planner") or None,
        faults=given.text("faults") or None,
        duration=given.number("duration"),
        overrides=given.words("set"),
    )


def fleet_actions(given: Arguments, scenario: Scenario, only: Sequence[str] = ()) -> list[Any]:
    """Start the nodes of `only`, or of the whole fleet."""
    environment = fleet_environment(scenario, network=given.switch("network"), whole=not only)
    use_sim_time, rviz = given.switch("use_sim_time"), given.switch("rviz")
    deployment = Deployment(
        scenario, only=only, separate=given.switch("separate"), use_sim_time=use_sim_time
    )
    atexit.register(deployment.close)
    actions: list[Any] = [LogInfo(msg=f"caution: {text}") for text in cautions(scenario)]
    if environment:
        actions.append(LogInfo(msg=f"simulating in ROS domain {environment['ROS_DOMAIN_ID']}"))
    folder = None
    if given.switch("record") or given.text("out"):
        out = Path(given.text("out")).expanduser() if given.text("out") else None
        folder = output_folder(argparse.Namespace(out=out, force=False), scenario)
        actions.append(LogInfo(msg=f"recording in {folder}"))
    for process in deployment.processes(folder):
        actions += _process_actions(process, environment)
    if rviz:
        actions += viewer_actions(environment, use_sim_time=use_sim_time)
    return actions


def _process_actions(process: Process, environment: Mapping[str, str]) -> list[Any]:
    action = Node(
        executable=process.command[0],
        arguments=list(process.command[1:]),
        exec_name=process.name,
        additional_env=dict(environment),
        output="screen",
        respawn=process.restarts,
        respawn_delay=_RESPAWN_DELAY,
        **({"sigterm_timeout": _RECORDER_GRACE} if process.has("recorder") else {}),
    )

    def on_exit(event: Any, context: LaunchContext) -> list[Any]:
        final = event.returncode in (BAD_INPUT, RUN_OVER) or process.is_vital
        ends = final and not context.is_shutdown
        return [EmitEvent(event=Shutdown(reason=f"{process.name} has ended"))] if ends else []

    return [RegisterEventHandler(OnProcessExit(target_action=action, on_exit=on_exit)), action]


def viewer_actions(environment: Mapping[str, str], *, use_sim_time: bool) -> list[Any]:
    """RViz, and the node that draws for it."""
    share = Path(get_package_share_directory("giveway_bringup"))
    time = ["--ros-args", "-p", f"use_sim_time:={str(use_sim_time).lower()}"]
    layout = ["-d", str(share / "config" / "viewers" / "giveway.rviz")]
    variables = dict(environment)
    return [
        ExecuteProcess(
            cmd=ros_module_command("viewer", time),
            name="viewer",
            additional_env=variables,
            output="screen",
        ),
        Node(
            package="rviz2", executable="rviz2", arguments=layout + time, additional_env=variables
        ),
    ]
