"""The mistakes of a first afternoon, and what is said about each."""

import json

import pytest

from giveway.cli.main import main
from giveway.config import load_scenario

SCENARIO = "format: giveway-scenario/1\nmap: two-lane\n"
EGO = SCENARIO + "cars:\n  ego:\n    route: [right]\n"
REAL = EGO + "    simulated: false\n"
STUDY = "format: giveway-study/1\nscenarios: [merge]\n"
MAP = "format: giveway-map/1\nlanes:\n  a:\n    start: {x: 0, y: 0}\n"
GAME = """format: giveway-game/1
dt: 0.1
horizon: 5
collision: {safe_distance: 1, weight: 1}
paths: {p: {spacing: SPACING, table: [[0, 0, 0, 1, 1, 9], [5, 0, 0, 1, 1, 9]]}}
players:
  - {name: a, state: [0, 0, HEADING, 1], types: [{probability: 1, reference: {path: p, speed: 1}}]}
"""
ARENA = "tracker: {arena: {x_min: X, x_max: 5, y_min: -2, y_max: 2}}\n"


def check(text, folder, capsys):
    file = folder / "mine.yaml"
    file.write_text(text, encoding="utf-8")
    status = main(["check", str(file), "--no-draw"])
    return status, "".join(capsys.readouterr()).replace(str(file), "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SCENARIO + "cars: {ego: {route: right}}", ":3: cars.ego.route: should be a list, in [ ]"),
        (EGO + "planner: mle", ":6: planner: should be keys with values, as in {name: mle}"),
        (EGO + "faults: [chaos]", ":6: faults.0: should be keys with values"),
        (EGO + "faults: [{start: 1}]", ":6: faults.0.kind: is missing"),
        (EGO + "faults: [{kind: dealy}]", "kind: 'dealy' is not known; did you mean 'delay'?"),
        (EGO + "faults: [{kind: drop, end: 3}]", "end: unknown key; choose from: "),
        (EGO + "ros:\n  mocap_frame: {car}/body", "put quotes round a value that begins with {"),
        ("```yaml\n" + EGO, "remove the ```"),
        (
            EGO + "    start: {distance: 3}\n    finish: 2",
            ":7: cars.ego.finish: is behind the start",
        ),
        (EGO + ARENA.replace("X", "2"), ":6: tracker.arena: 'ego' starts outside it"),
        (REAL + "localizer: {body_offset: {x: 100}}", ":7: localizer.body_offset: is 100 m from"),
        (
            EGO + "simulator: {sensor_faults: [{kind: flip, cars: [eg]}]}",
            ":6: simulator.sensor_faults.0.cars: no simulated car 'eg'; did you mean 'ego'?",
        ),
        (MAP + "    segments: [{radius: 1,5, turn_degrees: 9}]", "write decimals with a point"),
        (STUDY + "seeds: [1, 2]", ":3: seeds: should be a valid integer, but is a list"),
        (STUDY + "planners: [mle, baysian]", ":3: planners.1: no 'baysian'; did you mean"),
        (STUDY + "faults: [caos]", ":3: faults.0: caos: no such file"),
        (STUDY + "planners: [mle]\nset: {planner.name: solo}", ":4: set.planner.name: would undo"),
    ],
)
def test_a_mistake_is_named_in_the_words_of_yaml(tmp_path, capsys, text, message):
    status, said = check(text, tmp_path, capsys)
    assert status == 2
    assert message in said


@pytest.mark.parametrize(
    ("text", "right", "wrong", "note"),
    [
        (REAL + "    driver: X", "giveway", "scripted", "ego is real and scripted"),
        (REAL + "tracker: {safety_filter: X}", "true", "false", "its safety filter is off"),
        (EGO + ARENA.replace("X", "-1").replace("5", "X"), "50", "5", "outside tracker.arena"),
        (MAP + "    segments: [{radius: 99, turn_degrees: X}]", "2", "1.57", "in radians?"),
        (MAP + "    segments: [{length: 4}]\nlane_width: X", "0.5", "50", "widths in metres?"),
        (GAME.replace("SPACING", "5").replace("HEADING", "X"), "1.57", "90", "in degrees?"),
        (GAME.replace("SPACING", "X").replace("HEADING", "0"), "5", "1", "samples 5 m apart"),
    ],
)
def test_a_likely_mistake_gets_a_note(tmp_path, capsys, text, right, wrong, note):
    for value in (right, wrong):
        status, said = check(text.replace("X", value), tmp_path, capsys)
        assert (status, note in said) == (0, value == wrong)


def test_no_break_spaces_are_spaces(tmp_path):
    for name, text in (("a", EGO), ("b", EGO.replace(" ", "\u00a0"))):
        (tmp_path / f"{name}.yaml").write_text(text, encoding="utf-8")
    assert load_scenario(tmp_path / "a.yaml").cars == load_scenario(tmp_path / "b.yaml").cars


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sim merge --cars 2", "are for traffic, and merge has none"),
        ("sim merge --set cars.eg.speed=0.6", "cars.eg: no such car, and a new one needs a route"),
        ("sim merge --duration -1", "(--duration): duration: should be greater than 0"),
        ("sim liars", "it is among the studies"),
        ("sim nothing", "traffic"),
        ("sim mine", "did you mean 'mine.yaml'?"),
        ("sim two-limos", "--rehearse"),
        ("study planners --set planner.name=solo", "would undo its axis planners"),
        ("study chahine-gamma --set belief={}", "would undo its axis variants.gamma"),
    ],
)
def test_a_mistake_on_the_command_line(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text(EGO)
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err


def test_a_fleet_of_real_cars_can_be_rehearsed(capsys):
    assert main(["sim", "two-limos", "--rehearse", "--no-record", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (list(summary["cars"]), summary["all_finished"]) == (["limo1", "limo2"], True)
