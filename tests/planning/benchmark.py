"""How fast `sim` runs, and how planning time grows with the fleet.

python -m tests.planning.benchmark [CPM_MAP]
"""

import json
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from giveway.config import load_scenario
from giveway.sim.lockstep import Lockstep
from giveway.world import load_map


def timed(scenario):
    """Simulated seconds for each second of wall time."""
    with Lockstep(scenario) as run:
        began = time.perf_counter()
        run.start()
        while not run.referee.is_over(run.now):
            run.advance(0.1)
        return run.now / (time.perf_counter() - began)


def towns(count, file):
    """Copies of the town in a row, so that the density of cars stays as it is."""
    road, lanes = load_map("town"), {}
    x_min, _, x_max, _ = road.bounds()
    for copy in range(count):
        for name, lane in road.lanes.items():
            points = lane.path.table[:, :2] + (copy * (x_max - x_min + 1), 0)
            lanes[f"{name}{copy}"] = {
                "points": points.tolist(),
                "width": lane.width,
                "next": [f"{successor}{copy}" for successor in lane.next],
                "left": lane.left and f"{lane.left}{copy}",
            }
    file.write_text(json.dumps({"format": "giveway-map/1", "lanes": lanes}))
    return file


def planning_times(folder, seconds=20):
    """Of 10 and of 100 cars, which take turns so that both meet the same load on the computer."""
    with ExitStack() as stack:
        runs = {}
        for count in (1, 10):
            fleet = [f"map={towns(count, folder / 'towns.yaml')}", f"traffic.cars={10 * count}"]
            scenario = load_scenario("traffic", overrides=fleet)
            runs[10 * count] = stack.enter_context(Lockstep(scenario))
            runs[10 * count].start()
        for _ in range(seconds):
            for run in runs.values():
                run.advance(1.0)
        return {
            cars: [time for record in run.referee.cars.values() for time in record.plan_ms]
            for cars, run in runs.items()
        }


def main():
    for name in ("merge", "intersection", "overtake", "merge-liar"):
        scenario = load_scenario(name)
        speed = statistics.median(timed(scenario) for _ in range(5))
        print(f"{name}, {len(scenario.cars)} cars: {speed:.1f} times real time")
    if len(sys.argv) > 1:
        fleet = [f"map={Path(sys.argv[1]).resolve()}", "traffic.vehicle=ucar", "traffic.cars=20"]
        speed = timed(load_scenario("traffic", duration=30, overrides=fleet))
        print(f"20 cars: {speed:.2f} times real time")
    with tempfile.TemporaryDirectory() as folder:
        times = planning_times(Path(folder))
    for measure in (statistics.mean, statistics.median):
        few, many = measure(times[10]), measure(times[100])
        print(
            f"planning, {measure.__name__}: {few:.2f} ms among 10 cars, {many:.2f} ms among 100; "
            f"{many / few:.2f}-fold"
        )


if __name__ == "__main__":
    main()
