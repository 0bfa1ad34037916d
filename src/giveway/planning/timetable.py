"""Guides a car to a goal that names a time, and maybe a place and a speed."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from giveway.bus import Inbox, newest, topics
from giveway.bus.messages import State
from giveway.config import Scenario
from giveway.config.recorded import GoalState, Interval, Problem
from giveway.planning.navigation import Navigator
from giveway.planning.situation import Course
from giveway.world import Path, Vehicle
from giveway.world.free_driving import on_path
from giveway.world.goal_ways import GoalWays
from giveway.world.path import LEFT, RIGHT, SPEED_CAP
from giveway.world.road import bend_speeds, braking_for

# The game closes a gap to the desired speed in about this many seconds.
_RESPONSE_SECONDS = 0.8
_SOONEST = 0.4
# The price of straying from the car's own speed, against that of acceleration, in 1/s^2.
_CRUISING = 0.1
# This near to the goal's time, the car no longer leaves the goal's lane to pass.
_LAST_PASS_SECONDS = 8.0
_MARGIN_SHARE, _MARGIN_METRES, _MARGIN_SPEED = 0.35, 3.0, 1.0
# Following the road may take this share of the steering rate; the rest is for corrections.
_RESERVE = 0.75
_MARGIN_ASIDE = 0.5
_CREEP_METRES = 0.5
# A late car hurries, but not so much that it would push past others.
_MOST_HASTE = 3.0
_OFFSETS_TRIED = np.linspace(-0.48, 0.48, 13)
_OUT_OF_LANE_WIDTHS = 0.55


class _Stretch(NamedTuple):
    """Where the rear axle is on the way while the body's centre is in a goal."""

    goal: GoalState
    distances: Interval
    offset: float = 0.0
    """Metres to the left of the way, for a goal that is off its middle."""


class Timetable(Navigator):
    """Chooses the lanes and the desired speed. What traffic allows is for the game to find."""

    inputs = (topics.RUN,)

    def __init__(self, scenario: Scenario, name: str, problem: Problem) -> None:
        super().__init__(scenario, name)
        self._problem = problem
        self._ways = GoalWays(self._road, problem.covers if problem.names_a_place else None)
        self._started: float | None = None
        self._measured_from = ""
        aimless = 0.0 if problem.names_a_place else 2 * self._car.speed * problem.deadline
        self._beyond = self._window + aimless
        self._take_lane(self.route[0])

    def listen(self, inbox: Inbox) -> None:
        """Learn when the run began."""
        if self._started is None and (control := newest(inbox, topics.RUN)) and control.running:
            self._started = control.stamp

    def course(self, state: State) -> Course | None:
        """The lanes toward the goal, at the speed that meets it with the least effort."""
        self._follow_lane_change(state)
        course = super().course(state)
        if course is None:
            return None
        lane = self._road.lanes[course.lanes[0][0]]
        course.path = _drivable(course.path, self._car.vehicle, 0.0)
        if beside := self._ways.change_from(lane.name):
            self._measure_from(lane.name)
            course.wanted_side = 1 if beside == lane.left else -1
        if self._started is None:
            course.speed = self._car.start.speed
            return course
        time = state.stamp - self._started
        distance = self._way.project(state.x, state.y)[0]
        options = [
            (*self._arrival(stretch, time, distance, state.speed), stretch)
            for stretch in self._stretches
            if distance < stretch.distances[1] and time <= self._times(stretch.goal)[1] + _SOONEST
        ]
        if options:
            # Recorded traffic drives off the map at speed, so braking for its end invites a crash.
            course.stop_at = math.inf
            _, course.speed, stretch = min(options, key=lambda option: option[0])
            self._hold_to(course, stretch, time, distance, state.speed)
        return course

    def _hold_to(
        self, course: Course, stretch: _Stretch, time: float, distance: float, speed: float
    ) -> None:
        """Neither pass the goal before its time, nor be beside it then."""
        goal = stretch.goal
        opens = self._times(goal)[0] - time
        room = _inner(stretch.distances, _MARGIN_METRES)[1] - distance
        must_wait = opens > 0 and room < 0.5 * speed * opens + _CREEP_METRES
        if must_wait and not (goal.speed and goal.speed[0] > 0):
            course.stop_at = min(course.stop_at, course.distance + room)
        if goal.areas and opens < _LAST_PASS_SECONDS and not course.wanted_side:
            course.free_run = 0.0
            if stretch.offset:
                course.path = _drivable(course.path, self._car.vehicle, stretch.offset)

    def _arrival(
        self, stretch: _Stretch, time: float, distance: float, speed: float
    ) -> tuple[float, float]:
        """The cheapest cubic in time that ends inside the goal: its cost, and the speed to want."""
        car, goal = self._car, stretch.goal
        opens, closes = self._times(goal)
        latest = max(closes - 0.3 * (closes - opens) - time, _SOONEST)
        seconds = np.linspace(min(max(opens - time, _SOONEST), latest), latest, 9)[:, None]
        near, far = _inner(stretch.distances, _MARGIN_METRES)
        slow, fast = (
            _inner(goal.speed, _MARGIN_SPEED) if goal.speed else (0.0, car.vehicle.max_speed)
        )
        fast = (
            max(min(fast, self._way.speed_cap(max(near, distance))), slow) if goal.areas else fast
        )
        in_time = far - distance >= speed * (opens - time)
        if goal.areas and near - distance < _SOONEST * speed and in_time:
            # It is about to pass through, and a cubic could only slow it down.
            return 0.0, min(max(speed, slow), fast)
        if goal.areas and near > distance:
            lost = self._lost_in_bends(distance, near, (near - distance) / latest)
            near, far = near + lost, far + lost
        # What the car would do without a goal is always a candidate, as far as the goal allows.
        free = np.linspace(speed, car.speed, 5)
        finals = np.clip(np.concatenate([free, np.linspace(slow, fast, 25)]), max(slow, 0.0), fast)
        travel = np.clip(0.5 * (speed + finals) * seconds, near - distance, far - distance)
        surplus, gain = travel / seconds - speed, finals - speed
        effort = (12 * surplus**2 - 12 * surplus * gain + 4 * gain**2) / seconds
        costs = effort + _CRUISING * (travel / seconds - car.speed) ** 2 * seconds
        best = np.unravel_index(costs.argmin(), costs.shape)
        accel = float(((6 * surplus - 2 * gain) / seconds)[best])
        wanted = speed + _RESPONSE_SECONDS * min(accel, _MOST_HASTE)
        return float(costs[best]), min(max(wanted, 0.0), car.vehicle.max_speed)

    def _lost_in_bends(self, begin: float, end: float, speed: float) -> float:
        """The metres that a car at `speed` would have gone on while it slows for bends."""
        way = self._way
        caps = way.table[way.index(begin) : way.index(end), SPEED_CAP]
        return float(way.spacing * np.maximum(speed / np.maximum(caps, 1.0) - 1, 0.0).sum())

    def _times(self, goal: GoalState) -> Interval:
        return self._problem.seconds(goal.steps[0]), self._problem.seconds(goal.steps[1])

    def _follow_lane_change(self, state: State) -> None:
        place = on_path(
            self._road.path(self.route, self._car.vehicle), *state.pose, state.speed, self._distance
        )
        passed = [name for name, start in self._starts(self.route) if start <= place.distance]
        lane = self._road.lanes[passed[-1] if passed else self.route[0]]
        beside = lane.left if place.offset > 0 else lane.right
        if beside and abs(place.offset) > _OUT_OF_LANE_WIDTHS * lane.width:
            self._lane_changes += 1
            self._take_lane(beside)

    def _take_lane(self, lane: str) -> None:
        self.route, self._distance = self._ways.route(lane, self._beyond, changes=False), None
        self._measure_from(lane)

    def _measure_from(self, lane: str) -> None:
        """Find the goals along the way, as if the lane changes that are due had been made."""
        while beside := self._ways.change_from(lane):
            lane = beside
        if lane != self._measured_from:
            route = self._ways.route(lane, self._beyond, changes=True)
            vehicle = self._car.vehicle
            self._measured_from, self._way = (
                lane,
                _drivable(self._road.path(route, vehicle), vehicle, 0.0),
            )
            width = self._road.lanes[lane].width
            self._stretches = [
                found for goal in self._problem.goals for found in self._stretches_in(goal, width)
            ]

    def _stretches_in(self, goal: GoalState, lane_width: float) -> list[_Stretch]:
        way, vehicle = self._way, self._car.vehicle
        if not goal.areas:
            return [_Stretch(goal, (-math.inf, way.length - 1.5 * vehicle.length))]
        offset = _offset_into(goal, way, lane_width)
        poses = way.poses(way.distances, offset).tolist()
        inside = [goal.allows_heading(heading) and goal.covers(x, y) for x, y, heading in poses]
        runs = np.flatnonzero(np.diff(np.pad(inside, 1))).reshape(-1, 2) - (0, 1)
        ends = (way.distances[runs] - vehicle.centre_offset).tolist()
        return [_Stretch(goal, (first, last), offset) for first, last in ends]


def _offset_into(goal: GoalState, way: Path, lane_width: float) -> float:
    """The least offset at which the way runs well inside the goal."""
    offsets = lane_width * _OFFSETS_TRIED
    counts = np.array(
        [
            sum(goal.covers(x, y) for x, y, _ in way.poses(way.distances[::3], offset).tolist())
            for offset in offsets
        ]
    )
    inside = offsets[counts >= 0.5 * counts.max()].tolist()
    low, high = _inner((inside[0], inside[-1]), _MARGIN_ASIDE)
    return round(min(max(0.0, low), high), 2)


@lru_cache(maxsize=8)
def _drivable(path: Path, vehicle: Vehicle, offset: float) -> Path:
    """The path moved to the left, and slow enough in bends for steering that turns slowly.

    Its caps do not stop the car at the road's end: that is left to `Course.stop_at`.
    """
    table, curvatures = path.table.copy(), path.curvatures()
    table[:, :3] = path.poses(path.distances, offset)
    table[:, [LEFT, RIGHT]] += (-offset, offset)
    # The car rounds off whatever happens within a wheelbase to either side.
    ahead, behind = (
        np.interp(path.distances + side * vehicle.wheelbase, path.distances, curvatures)
        for side in (1, -1)
    )
    steering_per_metre = np.maximum(0.5 * np.abs(ahead - behind), 1e-9)
    caps = np.minimum(
        bend_speeds(path, vehicle.max_lateral_accel),
        _RESERVE * vehicle.max_steer_rate / steering_per_metre,
    )
    table[:, SPEED_CAP] = braking_for(caps, path, vehicle.max_accel)
    return Path(table, path.spacing)


def _inner(bounds: Interval, most: float) -> Interval:
    margin = min(_MARGIN_SHARE * (bounds[1] - bounds[0]), most)
    return bounds[0] + margin, bounds[1] - margin
