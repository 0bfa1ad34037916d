"""A real car beside a simulated one. A second simulator plays the real car's hardware.

The tests share one fleet, and each leaves it driving.
"""

import json
from types import SimpleNamespace

import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import Bool, Float64
from std_srvs.srv import SetBool

from giveway_msgs.msg import Plan, TrackerStatus
from giveway_msgs.srv import SetRoute
from tests.ros.lab import Lab, wait_for

FLEET = """
format: giveway-scenario/1
map: two-lane
duration: 900
cars:
  limo-1:
    simulated: false
    route: [right]
    speed: 0.06
    ros: {mocap_topic: /lab/body, odom_topic: /odom, command_topic: /cmd_vel}
  ghost: {driver: scripted, route: [right], speed: 0.06, start: {distance: 2.5}}
"""
HARDWARE = """
format: giveway-scenario/1
map: two-lane
cars:
  hw: {driver: scripted, route: [right]}
"""
AS_A_DRIVER = "-r __node:=base -r /hw/mocap:=/lab/body -r /hw/odom:=/odom -r /hw/cmd_vel:=/cmd_vel"


def moving(twist):
    return twist.linear.x > 0


def held_for(reason):
    return lambda status: status.stop_reason == reason


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("real")) as lab:
        rig = SimpleNamespace(
            lab=lab,
            commands=lab.listen(Twist, "/limo_1/cmd_vel"),
            status=lab.listen(TrackerStatus, "/limo_1/tracking"),
            ghost=lab.listen(TrackerStatus, "/ghost/tracking"),
            plans=lab.listen(Plan, "/limo_1/plan"),
            fleet=lab.giveway("fleet", lab.write("fleet.yaml", FLEET), "--out", "out"),
        )
        rig.status.next()
        rig.blind_answer = lab.call(SetBool, "/limo_1/arm", data=True)
        lab.nodes(lab.write("hw.yaml", HARDWARE), "simulator", "--ros-args", *AS_A_DRIVER.split())
        rig.plans.next(lambda plan: len(plan.trajectory.x) > 0)
        rig.before_arming = rig.status.next(), rig.ghost.next(), list(rig.commands)
        arm(rig)
        yield rig


def arm(rig):
    wait_for(lambda: rig.lab.call(SetBool, "/limo_1/arm", data=True).success, "arming")
    rig.commands.next(moving, "the car to drive")


def test_nothing_moves_until_a_real_car_is_armed(rig):
    status, ghost, commands = rig.before_arming
    assert (status.stop_reason, ghost.stop_reason) == ("disarmed", "not running")
    assert not any(map(moving, commands))
    rig.ghost.next(held_for(""), "the simulated car to set off too")


def test_a_car_without_motion_capture_cannot_be_armed(rig):
    assert not rig.blind_answer.success
    assert "does not know where it is" in rig.blind_answer.message


def test_doctor_finds_nothing_wrong_with_the_wiring(rig):
    doctor = rig.lab.giveway("doctor", "--json", "--seconds", "2")
    doctor.wait()
    checks = {finding["check"] for finding in json.loads(doctor.stdout)["findings"]}
    assert checks <= {"slow_planner"}


def test_the_command_disarms_and_arms(rig):
    off = rig.lab.giveway("arm", "--off", "limo-1")
    assert (off.wait(), off.stdout) == (0, "limo-1: disarmed\n")
    rig.status.next(held_for("disarmed"))
    wait_for(lambda: rig.lab.giveway("arm", "--fleet", "fleet.yaml").wait() == 0)
    rig.commands.next(moving)


def test_the_button_stops_the_car_on_enter_and_when_it_is_ended(rig):
    button = rig.lab.giveway("arm", "--button", "--fleet", "fleet.yaml")
    wait_for(lambda: "Enter stops every car" in button.stdout)
    rig.commands.next(moving)
    for press in (lambda: button.type("\n"), button.interrupt):
        confirmed = button.stdout.count("limo-1: stopped")
        press()
        rig.status.next(held_for("estop"))
        wait_for(lambda before=confirmed: button.stdout.count("limo-1: stopped") > before)
        wait_for(lambda: rig.lab.giveway("arm", "--release", "--fleet", "fleet.yaml").wait() == 0)
        arm(rig)


def test_estop_outlasts_its_publisher_and_a_restart(rig):
    button = rig.lab.publisher(Bool, "/estop", listeners=5)
    wait_for(lambda: button.publish(Bool(data=True)) or rig.status.next().stop_reason == "estop")
    rig.lab.node.destroy_publisher(button)
    assert "/estop" in rig.lab.call(SetBool, "/limo_1/arm", data=True).message

    tracker = rig.fleet.node_process("ghost/tracker")
    tracker.kill()
    wait_for(lambda: "ghost.scripted was ended by signal 9; restarted" in rig.fleet.stderr)
    since = len(rig.ghost)
    wait_for(lambda: len(rig.ghost) > since + 40, "the new tracker")
    assert rig.ghost[-1].stop_reason == "estop"
    assert not [status for status in rig.ghost[since:] if not status.stop_reason]

    assert rig.lab.giveway("arm", "--release", "limo-1", "ghost").wait() == 0
    rig.ghost.next(held_for(""))
    assert rig.status.next().stop_reason == "disarmed"
    arm(rig)


@pytest.mark.parametrize(("node", "reason"), [("planner", "plan"), ("localizer", "state")])
def test_a_frozen_or_dead_node_stops_the_car_until_it_is_back(rig, node, reason):
    process = rig.fleet.node_process(f"limo-1/{node}")
    for fail, mend in ((process.suspend, process.resume), (process.kill, lambda: None)):
        fail()
        rig.status.next(held_for(f"stale {reason}"))
        rig.commands.next(lambda twist: not moving(twist))
        mend()
        rig.commands.next(moving, "the car to drive on")


def test_a_tracker_that_is_ended_says_stop_and_comes_back_disarmed(rig):
    tracker = rig.fleet.node_process("limo-1/tracker")
    rig.commands.next(moving)
    # With the supervisor asleep, the stop can only be the old tracker's.
    rig.fleet.process.suspend()
    tracker.terminate()
    wait_for(lambda: not moving(rig.commands[-1]), "a last command to stop")
    rig.fleet.process.resume()
    rig.status.next(held_for("disarmed"))
    arm(rig)


def test_settings_are_described_parameters_and_only_svo_can_change(rig):
    call = rig.lab.call
    values = call(GetParameters, "/limo_1/tracker/get_parameters", names=["stale_after"]).values
    assert values[0].double_value == 0.3
    described = call(DescribeParameters, "/limo_1/localizer/describe_parameters", names=["units"])
    assert described.descriptors[0].description

    def accepts(name, value):
        change = [Parameter(name, value=value).to_parameter_msg()]
        answer = call(SetParameters, "/limo_1/planner/set_parameters", parameters=change)
        return answer.results[0].successful

    assert not accepts("rate", 5.0)
    assert not accepts("svo_degrees", 400.0)
    wishes = rig.lab.listen(Float64, "/limo_1/svo")
    wait_for(lambda: accepts("svo_degrees", 45.0) and wishes)
    assert wishes[0].data == pytest.approx(0.7854, abs=1e-4)


def test_a_route_is_answered_by_the_planner(rig):
    refused = rig.lab.call(SetRoute, "/limo_1/set_route", lanes=["rihgt"])
    assert not refused.accepted
    assert "did you mean 'right'" in refused.message
    assert rig.lab.call(SetRoute, "/limo_1/set_route", lanes=["right"]).accepted


def test_a_restarted_planner_still_stops_at_its_goal(rig):
    here = rig.lab.listen(Odometry, "/limo_1/state").next().pose.pose.position
    goal = {"use_goal": True, "x": here.x + 0.05, "y": here.y}
    assert rig.lab.call(SetRoute, "/limo_1/set_route", **goal).accepted
    rig.commands.next(lambda twist: not moving(twist), "the car to stop at its goal")
    rig.fleet.node_process("limo-1/planner").kill()
    rig.status.next(held_for("stale plan"))
    planned = len(rig.plans)
    wait_for(lambda: len(rig.plans) > planned + 15)
    assert max(rig.plans[-1].trajectory.x) < goal["x"] + 0.05
    assert rig.lab.call(SetRoute, "/limo_1/set_route", lanes=["right"]).accepted
    rig.commands.next(moving, "the car to drive on")


def test_a_bag_with_foreign_topics_and_restarts_is_judged(rig):
    assert rig.fleet.interrupt() == 130
    summary = json.loads((rig.lab.folder / "out" / "summary.json").read_text())
    assert summary["collisions"] == 0
    assert summary["cars"]["limo-1"]["distance_m"] > 0.02
    assert not rig.fleet.survivors()
