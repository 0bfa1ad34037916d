import json
import os
import random
import signal
import subprocess
import sys
import tracemalloc
from collections import Counter

import pytest
import yaml
from mcap.reader import NonSeekingReader, make_reader
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from giveway import __version__, wire
from giveway.config import load_scenario
from giveway.files import InputError, shipped_names
from giveway.records import Bag, BagWriter, record_simulation, recorded_channels
from giveway.records.bag.contents import Topic
from giveway.records.bag.writer import Rosbag2Writer
from giveway.records.judging import judge
from giveway.records.run_bag import Description, decode_description, describe, encode_description
from giveway.sim.lockstep import Lockstep, simulate
from tests.records.bags import giveway, messages_on, rewrite, scripted_merge
from tests.wire.samples import plain

TWENTY_TOPICS = [Topic(f"/{number}", "std_msgs/msg/String") for number in range(20)]


def test_a_run_leaves_bag_summary_and_report(run):
    assert sorted(path.name for path in run.iterdir()) == ["bag", "report.html", "summary.json"]
    description = describe(Bag(run))
    assert description.scenario == load_scenario("merge-liar", faults="lossy", duration=3)
    assert description.version == __version__
    assert judge(Bag(run), description.scenario) == json.loads((run / "summary.json").read_text())


def test_everything_that_a_component_takes_or_gives_is_recorded():
    scenario = load_scenario("merge", overrides=["localizer.publish_tf=true"])
    with Lockstep(scenario) as lockstep:
        used = {c for each in lockstep.components.values() for c in (*each.inputs, *each.outputs)}
    assert used <= set(recorded_channels(scenario))


@pytest.mark.parametrize("name", shipped_names("scenarios"))
def test_every_shipped_scenario_comes_back_from_its_description(name):
    description = Description(load_scenario(name, seed=3))
    assert decode_description(encode_description(description), name) == description


def test_a_run_with_a_plug_in_can_be_seen_without_it(run, tmp_path, capsys):
    scenario = describe(Bag(run)).scenario
    planner = scenario.cars["ego"].planner.model_copy(update={"name": "theirs"})
    scenario.cars["ego"] = scenario.cars["ego"].model_copy(update={"planner": planner})
    assert giveway("report", rewrite(run, tmp_path / "bag", scenario=scenario)) == 0
    assert "theirs planner" in (tmp_path / "report.html").read_text()
    assert giveway("replay", tmp_path) == 2
    assert "cars.ego.planner.name" in capsys.readouterr().err


def test_recording_does_not_change_the_run(tmp_path):
    assert record_simulation(scripted_merge(1), tmp_path) == simulate(scripted_merge(1))


def test_another_library_decodes_every_topic_from_the_embedded_schemas_alone(run):
    store, counts = get_typestore(Stores.EMPTY), Counter()
    with Reader(run / "bag") as reader:
        for connection in reader.connections:
            store.register(get_types_from_msg(connection.msgdef.data, connection.msgtype))
        for connection, _, data in reader.messages():
            store.deserialize_cdr(data, connection.msgtype)
            counts[connection.topic] += 1
        assert counts == {c.topic: c.msgcount for c in reader.connections if c.msgcount}
    assert counts["/ego/truth"] >= 20 * 3
    assert counts["/ego/plan"] == counts["/ego/belief"] == 35
    assert counts["/v2v/injected_faults"] > 0


def test_metadata_has_what_rosbag2_reads_on_humble_and_jazzy(run):
    """The keys of its version 5, with QoS as text that holds rmw's numbers."""
    text = (run / "bag/metadata.yaml").read_text()
    info = yaml.safe_load(text)["rosbag2_bagfile_information"]
    with (run / "bag" / info["relative_file_paths"][0]).open("rb") as file:
        reader = make_reader(file)
        profile, statistics = reader.get_header().profile, reader.get_summary().statistics
    assert (info["version"], info["storage_identifier"], profile) == (5, "mcap", "ros2")
    assert info["compression_format"] == info["compression_mode"] == ""
    for extent in (info, *info["files"]):
        start = extent["starting_time"]["nanoseconds_since_epoch"]
        assert start == statistics.message_start_time
        assert start + extent["duration"]["nanoseconds"] == statistics.message_end_time
        assert extent["message_count"] == statistics.message_count
    topics = [entry["topic_metadata"] for entry in info["topics_with_message_count"]]
    qos = {topic["name"]: yaml.safe_load(topic["offered_qos_profiles"])[0] for topic in topics}
    forever = {"sec": 9223372036, "nsec": 854775807}
    assert qos["/run"] == {
        "history": 1,
        "depth": 1,
        "reliability": 1,
        "durability": 1,
        "liveliness": 1,
        **dict.fromkeys(("deadline", "lifespan", "liveliness_lease_duration"), forever),
        "avoid_ros_namespace_conventions": False,
    }
    assert qos["/ego/plan"]["durability"] == 2


def test_what_replayed_components_take_survives_the_wire_to_the_last_bit():
    """Lockstep hands over objects, and replay their decoded bytes."""
    checked = Counter()

    class Checker:
        def stepping(self, *_):
            pass

        def published(self, channel, _, message):
            name = channel.topic.rpartition("/")[2]
            if name in ("mocap", "odom", "state", "heard", "belief", "plan", "predictions"):
                assert plain(wire.decode(channel, wire.encode(channel, message))) == plain(message)
                checked[name] += 1

    fast_mocap = ["simulator.mocap_rate=130"]
    scenario = load_scenario("intersection", faults="chaos", duration=1, overrides=fast_mocap)
    simulate(scenario, [Checker()])
    assert len(checked) == 7


def test_an_existing_output_is_never_overwritten_silently(run, capsys):
    before = (run / "bag/bag_0.mcap").read_bytes()
    with pytest.raises(InputError, match="never overwritten"):
        BagWriter(run / "bag", scripted_merge(1))
    for words in (
        ["sim", "merge", "--out", run],
        ["report", run],
        ["replay", run / "bag", "--out", run, "--force"],
    ):
        assert giveway(*words) == 2
        assert str(run) in capsys.readouterr().err
    assert (run / "bag/bag_0.mcap").read_bytes() == before


def test_a_bag_with_no_message_still_says_what_was_to_be_run(tmp_path):
    BagWriter(tmp_path, scripted_merge(1)).close()
    assert describe(Bag(tmp_path)).scenario == scripted_merge(1)


def in_child(code, *arguments):
    prelude = "import os, resource, signal, sys\nfrom tests.records.bags import *\n"
    path = os.pathsep.join(sys.path)
    return subprocess.run(
        [sys.executable, "-B", "-c", prelude + code, *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
        check=False,
        timeout=300,
    )


def assert_whole(folder, until):
    """Readable to its footer by MCAP's own reader, with checksums, and nearly up to `until`."""
    with (folder / "bag/bag_0.mcap").open("rb") as file:
        times = [m.log_time for *_, m in NonSeekingReader(file, validate_crcs=True).iter_messages()]
    assert until - 1.0 < max(times) / 1e9 <= until + 0.05
    assert yaml.safe_load((folder / "bag/metadata.yaml").read_text())
    bag = Bag(folder)
    assert len(list(bag.messages())) == len(times)
    assert not bag.warnings


def test_after_a_kill_all_but_the_last_second_can_be_read(tmp_path):
    code = """
from giveway.records.recorder import Recorder
from giveway.sim.lockstep import simulate
class Doomed(Recorder):
    def stepping(self, part, now, inbox):
        if now > 2.42:
            os.kill(os.getpid(), signal.SIGKILL)
        super().stepping(part, now, inbox)
simulate(scripted_merge(9), [Doomed(BagWriter(sys.argv[1] + "/bag", scripted_merge(9)))])
"""
    assert in_child(code, tmp_path).returncode == -signal.SIGKILL
    assert_whole(tmp_path, until=2.45)
    assert giveway("report", tmp_path) == 0
    assert giveway("replay", tmp_path) == 0


def test_on_a_full_disk_the_cars_drive_on_and_the_bag_stays_whole(tmp_path):
    code = """
from giveway.records import record_simulation
from giveway.sim.lockstep import simulate
expected = simulate(scripted_merge(4))
resource.setrlimit(resource.RLIMIT_FSIZE, (90_000, 90_000))
summary = record_simulation(scripted_merge(4), sys.argv[1])
print(summary.pop("recording_error"))
assert summary == expected
"""
    child = in_child(code, tmp_path)
    assert child.returncode == 0, child.stderr
    assert "recording stopped after" in child.stderr
    stopped = float(child.stdout.split("after ")[1].split()[0])
    assert 1 < stopped < 4
    assert_whole(tmp_path, until=stopped)


def test_a_run_in_several_files_is_the_same_run(tmp_path, monkeypatch):
    record_simulation(scripted_merge(3), tmp_path / "whole")
    monkeypatch.setattr("giveway.records.bag.writer._NEW_FILE_EVERY_NS", 10**9)
    record_simulation(scripted_merge(3), tmp_path / "split")
    assert len(list((tmp_path / "split/bag").glob("*.mcap"))) == 4
    expected = list(Bag(tmp_path / "whole").messages())
    assert list(Bag(tmp_path / "split").messages()) == expected
    with Reader(tmp_path / "split/bag") as reader:
        assert reader.message_count == len(expected)
        assert (reader.start_time, reader.end_time - 1) == (0, expected[-1].time_ns)
        found = [(each.topic, time_ns, data) for each, time_ns, data in reader.messages()]
    assert sorted(found) == sorted((raw.topic.name, raw.time_ns, raw.data) for raw in expected)
    assert giveway("replay", tmp_path / "split") == 0


def write_minutes(bag, minutes):
    for second in range(60 * minutes.start, 60 * minutes.stop):
        for topic in TWENTY_TOPICS:
            bag.write(topic.name, second * 10**9, b"\0\1\0\0")


def test_a_long_recording_keeps_no_more_in_memory_than_a_short_one(tmp_path):
    bag = Rosbag2Writer(tmp_path, TWENTY_TOPICS)
    tracemalloc.start()
    try:
        write_minutes(bag, range(14))
        early, _ = tracemalloc.get_traced_memory()
        write_minutes(bag, range(14, 29))
        late, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    bag.close()
    assert late < 1.2 * early
    assert len(list(Bag(tmp_path).messages())) == 29 * 60 * len(TWENTY_TOPICS)


def test_a_next_file_that_cannot_be_made_ends_the_recording_and_harms_nothing(tmp_path):
    bag = Rosbag2Writer(tmp_path, TWENTY_TOPICS[:1])
    (tmp_path / "bag_1.mcap").write_text("not ours")
    for minute in range(20):
        bag.write("/0", minute * 60 * 10**9, b"\0\1\0\0")
    bag.close()
    assert "stopped after 840.0 s: File exists" in bag.error
    assert (tmp_path / "bag_1.mcap").read_text() == "not ours"
    assert len(list(Bag(tmp_path / "bag_0.mcap").messages())) == 15


def test_a_file_damaged_anywhere_gives_what_came_before(run, tmp_path):
    whole = (run / "bag/bag_0.mcap").read_bytes()
    expected = [raw.data for raw in Bag(run).messages()]
    rng, lengths = random.Random(3), []
    for trial in range(30):
        place = rng.randrange(len(whole))
        rest = b"" if trial % 2 else bytes(4096) + whole[place + 4096 :]
        (tmp_path / "cut.mcap").write_bytes(whole[:place] + rest)
        bag = Bag(tmp_path / "cut.mcap")
        found = [raw.data for raw in bag.messages()]
        assert found == expected[: len(found)]
        assert bag.warnings or len(found) == len(expected)
        assert len(found) >= (place / len(whole) - 0.25) * len(expected)
        lengths.append(len(found))
    assert len(set(lengths)) > 3


def test_ctrl_c_keeps_the_bag_and_adds_summary_and_report(tmp_path, monkeypatch):
    def interrupt(referee, now):
        if now > 1.5:
            raise KeyboardInterrupt

    monkeypatch.setattr("giveway.sim.metrics.Referee.is_over", interrupt)
    with pytest.raises(KeyboardInterrupt):
        record_simulation(scripted_merge(9), tmp_path)
    assert messages_on(tmp_path, "/ego/truth")[-1].stamp > 1.4
    assert 1 <= json.loads((tmp_path / "summary.json").read_text())["duration_s"] < 1.2
    assert (tmp_path / "report.html").exists()
