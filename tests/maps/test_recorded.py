import json

import pytest

from giveway.cli.main import main
from giveway.config import load_scenario
from giveway.files import InputError
from giveway.sim.lockstep import simulate
from giveway.sim.playback import Playback
from tests.maps.files import FORK, changed, public
from tests.runs import Run


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", [None, "FRA_Anglet-1_1_T-1.xml", "USA_US101-3_3_T-1.xml"])
def test_commonroad_io_accepts_the_solution(tmp_path, capsys, name):
    file = public(name) if name else FORK
    assert main(["sim", str(file), "--out", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cars"]["ego"]["finished"]

    reader = pytest.importorskip("commonroad.common.file_reader")
    from commonroad.common.solution import CommonRoadSolutionReader
    from shapely import affinity, box

    scenario, problems = reader.CommonRoadFileReader(str(file)).open()
    (solved,) = CommonRoadSolutionReader.open(
        str(tmp_path / "solution.xml")
    ).planning_problem_solutions
    problem = problems.find_planning_problem_by_id(solved.planning_problem_id)
    states, start = solved.trajectory.state_list, problem.initial_state
    assert problem.goal_reached(solved.trajectory)[0]
    assert (*states[0].position, states[0].orientation, states[0].velocity) == pytest.approx(
        (*start.position, start.orientation, start.velocity), abs=1e-6
    )
    for state in states:
        body = affinity.rotate(
            box(-2.254, -0.805, 2.254, 0.805), state.orientation, use_radians=True
        )
        body = affinity.translate(body, *state.position)
        others = [each.occupancy_at_time(state.time_step) for each in scenario.obstacles]
        assert not any(body.intersects(other.shapely_object) for other in others if other)


def test_a_planner_that_ignores_the_others_hits_one(tmp_path):
    file = changed(FORK, tmp_path, "<x>50</x><y>-3.2</y>", "<x>66</x><y>0</y>")
    assert simulate(load_scenario(file, planner="solo"))["collisions"] == 1
    careful = simulate(load_scenario(file))
    assert careful["failures"] == ["ego did not reach its goal"]


def test_the_ego_does_not_brake_just_before_a_goal_that_asks_for_speed(tmp_path):
    file = changed(FORK, tmp_path, "<intervalStart>12<", "<intervalStart>8<")
    file = changed(
        file, tmp_path, "4</intervalStart><intervalEnd>9<", "9</intervalStart><intervalEnd>14<"
    )
    run = Run(load_scenario(file)).finish()
    assert run.summary["failures"] == []
    speeds = [state.speed for state in run.of("ego", "truth")[-20:]]
    assert max(speeds) - speeds[-1] < 0.2


def test_a_goal_that_is_askew_to_its_lane_is_crossed_at_its_heading(tmp_path):
    file = changed(FORK, tmp_path, "<intervalStart>-0.2<", "<intervalStart>0.03<")
    assert simulate(load_scenario(file))["failures"] == []


def test_a_car_that_stands_beside_its_goal_drives_off_to_change_lanes(tmp_path):
    file = changed(FORK, tmp_path, "<exact>10</exact>", "<exact>0</exact>")
    file = changed(file, tmp_path, "<length>4</length>", "<length>70</length>")
    file = changed(file, tmp_path, "<x>70</x><y>0</y>", "<x>40</x><y>0</y>")
    speeds = "<velocity><intervalStart>4</intervalStart><intervalEnd>9</intervalEnd></velocity>"
    file = changed(file, tmp_path, speeds, "")
    assert simulate(load_scenario(file))["failures"] == []


def test_a_recorded_car_is_there_only_while_it_was_recorded():
    car = load_scenario(FORK).cars["bicycle-12"]
    playback = Playback("bicycle-12", car.vehicle, car.recording)
    assert [bool(playback.report(0.0, t)) for t in (-1, 1.9, 2, 4, 4.1)] == [0, 0, 1, 1, 0]
    state = playback.report(0.0, 2.25)[0][1]
    assert (*car.vehicle.centre(state.pose), state.speed) == pytest.approx((111, 3.5, 4))
    assert (car.vehicle.length, car.vehicle.width) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<x>20</x><y>3.5</y>", "<x>20</x><y>30</y>", "starts on no lanelet"),
        ("<x>70</x><y>0</y>", "<x>70</x><y>7</y>", "no lanes lead from its start to its goal"),
        ("<trajectory>", "<occupancySet/><trajectory>", "set-based predictions"),
        ('"2020a"', '"2018a"', "convert it to 2020a"),
    ],
)
def test_a_problem_that_cannot_be_driven_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_scenario(changed(FORK, tmp_path, old, new))


def test_set_changes_the_ego_but_not_the_map():
    assert load_scenario(FORK, overrides=["cars.ego.speed=7"]).cars["ego"].speed == 7
    with pytest.raises(InputError, match="runs on its own map"):
        load_scenario(FORK, overrides=["map.scale=2"])
