import itertools
import math
import random

import pytest

from giveway.world import load_map, load_vehicle, rectangle_gap
from giveway.world.junctions import Junctions
from giveway.world.routing import Directions, continues

LIMO = load_vehicle("limo")


def test_crossing_and_joining_lanes_conflict_and_others_do_not():
    conflicts = Junctions(load_map("junction"), LIMO).conflicts["west_straight"]
    assert {"south_straight", "north_straight", "east_left", "south_right"} <= set(conflicts)
    assert not {"east_straight", "west_left", "west_right", "west_in", "east_out"} & set(conflicts)


@pytest.mark.parametrize("name", ["junction", "town"])
def test_no_two_ways_through_a_junction_touch_without_a_conflict(name):
    road = load_map(name)
    conflicts = Junctions(road, LIMO).conflicts
    arms = ("west", "south", "east", "north")
    bodies = {
        lane: [LIMO.corners(path.pose(path.length * i / 24)) for i in range(25)]
        for lane in (f"{arm}_{turn}" for arm in arms for turn in ("left", "straight", "right"))
        if (path := road.lanes[lane].path)
    }
    touching = {
        (own, other)
        for own, other in itertools.combinations(bodies, 2)
        if own.split("_")[0] != other.split("_")[0]
        and any(rectangle_gap(a, b) <= 0 for a in bodies[own] for b in bodies[other])
    }
    assert ("south_left", "north_left") in touching
    assert all(other in conflicts[own] for own, other in touching)


def test_a_car_short_of_its_stop_line_is_touched_by_no_car_that_drives_on():
    road, stream = load_map("junction"), random.Random(3)
    pairs = [
        (road.lanes[own].path, road.lanes[other].path, conflict)
        for own, found in Junctions(road, LIMO).conflicts.items()
        for other, conflict in found.items()
    ]
    near_misses = 0
    for own, other, conflict in stream.choices(pairs, k=150):
        start = stream.uniform(0, other.length)
        line = conflict.first_blocked(start)
        if line > 0:
            body = LIMO.corners(own.pose(min(line - 0.15 * LIMO.length, own.length)))
            ahead = [start + (other.length - start) * i / 30 for i in range(31)]
            gap = min(rectangle_gap(body, LIMO.corners(other.pose(s))) for s in ahead)
            assert gap > 0.02
            near_misses += gap < 0.25
    assert near_misses > 30


@pytest.mark.parametrize(("name", "count"), [("junction", 1), ("town", 5), ("two-lane", 0)])
def test_conflicts_that_lie_together_are_one_junction(name, count):
    assert len(set(Junctions(load_map(name), LIMO).junction_of.values())) == count


def test_directions_take_the_shortest_way():
    road = load_map("roundabout")
    lengths = {name: lane.path.length for name, lane in road.lanes.items()}
    shortest = {
        (a, b): lengths[a] if b in road.lanes[a].next else math.inf
        for a in lengths
        for b in lengths
    }
    for via in lengths:
        for a, b in shortest:
            shortest[a, b] = min(shortest[a, b], shortest[a, via] + shortest[via, b])
    for goal in lengths:
        directions = Directions(road, goal, lengths, ())
        for start in lengths:
            lane, driven = directions.successor(start), lengths[start]
            while lane != goal:
                lane, driven = directions.successor(lane), driven + lengths[lane]
            assert driven == pytest.approx(shortest[start, goal])


def test_a_route_continues_another_only_by_rolling_on():
    assert continues(("a", "b", "c"), ("b", "c", "d"))
    assert not continues(("a", "b", "c"), ("b", "x"))
    assert not continues(("a", "b"), ("x", "b"))
