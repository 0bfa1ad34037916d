import codecs
import contextlib
import csv
import random

import pytest

from giveway.config import load_scenario
from giveway.config.fault_profiles import parse_fault_profile
from giveway.files import InputError, find_shipped, parse_document
from giveway.files.tables import write_csv
from giveway.studies import load_study

SCENARIO = """\
format: giveway-scenario/1
map: merge
cars:
  ego:
    route: [ramp, exit]
    speed: 0.5
"""


def load(tmp_path, content):
    file = tmp_path / "mine.yaml"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(file)


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + SCENARIO.encode(),
        SCENARIO.encode("utf-16"),
        SCENARIO.encode("utf-16-be"),
        SCENARIO.replace("\n", "\r\n"),
        SCENARIO.replace("0.5", "5e-1"),
        SCENARIO.replace("0.5", '"0.5"'),
        f"---\n{SCENARIO}planner:\n  # rate: 5\n...\n",
    ],
    ids=["bom", "utf-16", "utf-16-be", "crlf", "exponent", "quoted", "empty section"],
)
def test_a_file_means_the_same_however_it_was_saved(tmp_path, saved):
    assert load(tmp_path, saved).model_dump() == load(tmp_path, SCENARIO).model_dump()


@pytest.mark.parametrize("name", ["1", "no", "limo-1", "1e3", "007"])
def test_a_car_keeps_its_name(tmp_path, name):
    assert list(load(tmp_path, SCENARIO.replace("ego", name)).cars) == [name]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("speed:", "sped:", r"mine.yaml:6: cars.ego.sped: unknown key; did you mean 'speed'"),
        ("0.5", "0,5", r"mine.yaml:6: cars.ego.speed: .*decimals with a point"),
        ("0.5", ".nan", r"mine.yaml:6: cars.ego.speed"),
        ("0.5", "0.5\n    speed: 0.6", r"mine.yaml:7: .*duplicate key; it is also on line 6"),
        ("0.5", "7", r"cars.ego.speed: 7 m/s is outside"),
        ("ramp, exit", "exit, ramp", r"mine.yaml:5: cars.ego.route: lane 'exit' does not lead"),
        ("ramp,", "rampe,", r"did you mean 'ramp'"),
        ("map: merge", "map: merg", r"mine.yaml:2: map: .*did you mean 'merge'"),
        ("    speed", "\tspeed", r"mine.yaml:6: .*not tabs"),
        ("0.5", "0.5\n  other: {route: [ramp]}", r"cars.other.start: overlaps 'ego'"),
        ("0.5", "0.5\nplanner: {name: bayesain}", r"planner.name: .*did you mean 'bayesian'"),
        ("0.5", "0.5\nfaults: [{kind: drop, senders: [eg]}]", r"faults.0: .*did you mean 'ego'"),
        ("0.5", "0.5\nbelief: {ignore_claims_of: [x]}", r"belief.ignore_claims_of: no car 'x'"),
        ("0.5", "0.5\ntraffic: {cars: 150}", r"traffic.cars: the map has room for only"),
        ("scenario/1", "scenario/9", r"mine.yaml:1: format"),
    ],
)
def test_a_mistake_is_named_with_its_file_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, SCENARIO.replace(old, new))


def test_aliases_and_nesting_have_limits():
    levels = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 10)}]" for n in range(12)]
    with pytest.raises(InputError, match="expands to more than"):
        parse_document("\n".join(["k0: &k0 x", *levels]), "bomb")
    with pytest.raises(InputError, match="nested deeper"):
        parse_document("[" * 200 + "]" * 200, "deep")


def mangled(text, stream):
    words = text.replace("\n", " \n ").replace(",", " ,").split(" ")
    junk = ["", "-1", "0", "1e999", "nan", "[]", "{}", "~", "*x", "é", "1e-300", "[[1]]", "9" * 30]
    spots = [i for i, word in enumerate(words) if word.strip()]
    words[stream.choice(spots)] = stream.choice(junk)
    return " ".join(words).replace(" \n ", "\n")


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("scenarios", "merge-liar"),
        ("scenarios", "traffic"),
        ("faults", "chaos"),
        ("studies", "v2v-benefit"),
    ],
)
def test_a_mangled_file_is_read_or_refused_and_never_crashes(tmp_path, kind, name):
    text, stream = find_shipped(kind, name).read_text(), random.Random(name)
    merge, file, read = load_scenario("merge"), tmp_path / "mangled.yaml", 0
    readers = {
        "scenarios": load_scenario,
        "studies": load_study,
        "faults": lambda path: parse_fault_profile(path.read_text(), merge),
    }
    for _ in range(60):
        file.write_text(mangled(text, stream))
        with contextlib.suppress(InputError):
            readers[kind](file)
            read += 1
    assert 0 < read < 60


def test_text_in_a_table_is_never_a_formula(tmp_path):
    write_csv(tmp_path / "t.csv", ["name", "x"], [["=1+1", -2.5], ['a,"b"', None]])
    with (tmp_path / "t.csv").open(newline="") as file:
        assert list(csv.reader(file))[1:] == [["'=1+1", "-2.5"], ['a,"b"', ""]]
