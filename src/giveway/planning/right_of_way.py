"""Who goes first at a junction: the car that came first.

Every car works the order out from what it sees, so neither a lie nor a dead network changes it.
A car waits short of any place that an earlier car may still pass: by the route that one has
announced, or else whichever way it turns. One order for a whole junction means that no ring of cars
can wait for one another.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from giveway.bus.messages import Heard, State
from giveway.config import Scenario
from giveway.planning.announcements import Announcements
from giveway.planning.situation import Course
from giveway.world import rectangle_gap
from giveway.world.conflicts import Conflict
from giveway.world.junctions import Places
from giveway.world.lane_tracking import follow_lanes

_STANDING = 0.03
# Arrivals closer than this, in seconds, go by name: two observers might time them differently.
_SAME_MOMENT = 0.04
# When all earlier cars stand, the later ones stop waiting for them one after another, by name.
_PATIENCE, _PATIENCE_STEP, _PATIENCE_STEPS = 2.0, 0.3, 8
_MORE_PATIENCE, _EDGING_LASTS = 2.0, 2.0
_STOP_SHORT_LENGTHS, _OVERRUN_LENGTHS = 0.15, 0.15
_QUEUE_SPACE_LENGTHS = 1.5


@dataclass
class Verdict:
    """What the right of way asks of this car in one cycle."""

    stop_at: float = math.inf
    yielding: set[str] = field(default_factory=set)
    """The cars that have to wait for this one."""


class _Crossing(NamedTuple):
    """A conflict between a lane of this car's course and one that another car may take."""

    lane: str
    """The other car's."""
    conflict: Conflict
    distance: float
    """The other car's arc length on that lane; negative before it."""
    start: float
    """Where this car's lane begins on its course."""


@dataclass
class _Turn:
    """This car's place in the order of one junction."""

    earlier: set[str]
    last_progress: float
    """When this car, or an earlier one, last moved."""
    dormant: set[str] = field(default_factory=set)
    """Earlier cars that have stood for too long. They keep their turn if they move again."""


class RightOfWay:
    """One car's view of the junctions that it is coming to."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        self._name = name
        self._road = scenario.road
        self._junctions = scenario.junctions
        self._cars = scenario.cars
        self._vehicle = scenario.cars[name].vehicle
        self._peers = {other for other, car in scenario.cars.items() if car.driver == "giveway"}
        believed = self._peers - set(scenario.cars[name].belief.ignore_claims_of)
        self._announcements = Announcements(self._road, believed)
        rank = sorted(scenario.cars).index(name) % _PATIENCE_STEPS
        self._patience = _PATIENCE + rank * _PATIENCE_STEP
        boxes = self._junctions.surroundings.values()
        sides = [max(x_max - x_min, y_max - y_min) for x_min, y_min, x_max, y_max in boxes]
        self.reach = max(sides, default=0.0) + self._junctions.approach
        """No car further away than this has a bearing on the verdict."""
        self._moved_at = self._stuck_at = math.inf
        self._turns: dict[str, _Turn] = {}
        self._states: Mapping[str, State] = {}
        self._earlier_states: Mapping[str, State] = {}
        self._places: dict[str, dict[str, float]] = {}
        self._earlier_places: dict[str, dict[str, float]] = {}

    def judge(self, course: Course, states: Mapping[str, State], heard: Heard | None) -> Verdict:
        """`states` are the cars within `reach` as they are seen, this one included."""
        self._announcements.hear(states[self._name].stamp, heard)
        self._earlier_states, self._states = self._states, states
        self._earlier_places, self._places = self._places, {}
        coming = self._junctions.ahead(self._where(self._name))
        self._turns = {
            junction: self._turns.get(junction) or self._take_turn(junction, gap)
            for junction, gap in coming.items()
            if gap <= self._junctions.approach * (1.3 if junction in self._turns else 1.0)
        }
        verdict = Verdict()
        for junction, lanes in self._on_course(course).items():
            self._pass(junction, lanes, course, verdict)
        own = states[self._name]
        if abs(own.speed) > _STANDING or not self._moved_at <= own.stamp:
            self._moved_at = own.stamp
        elif own.stamp - self._moved_at > self._patience:
            self._stuck_at = own.stamp
        if 0 <= own.stamp - self._stuck_at < _EDGING_LASTS:
            # Edge past the cars that stand, with no more room than at a stop line.
            verdict.yielding.update(filter(self._is_waiting, states))
        return verdict

    def _is_waiting(self, car: str) -> bool:
        peer = car != self._name and car in self._peers
        return peer and abs(self._states[car].speed) <= _STANDING

    def _where(self, car: str) -> Places:
        if car not in self._places:
            before = self._earlier_places.get(car)
            self._places[car] = follow_lanes(self._road, self._states[car].pose, before)
        return self._places[car]

    def _near(self, junction: str) -> Iterator[tuple[str, State, float]]:
        """The other cars that are in a junction or coming to it, and how far they still have."""
        x_min, y_min, x_max, y_max = self._junctions.surroundings[junction]
        for car, state in self._states.items():
            if x_min < state.x < x_max and y_min < state.y < y_max and car != self._name:
                gap = self._junctions.ahead(self._where(car)).get(junction, math.inf)
                if gap <= 1.3 * self._junctions.approach:
                    yield car, state, gap

    def _take_turn(self, junction: str, gap: float) -> _Turn:
        """Cars that were there a cycle ago come first. Those that came since are timed."""
        own = self._states[self._name]
        earlier = set()
        for car, state, their_gap in self._near(junction):
            lead = self._time_there(their_gap, state) - self._time_there(gap, own)
            sooner = car < self._name if abs(lead) < _SAME_MOMENT else lead > 0
            if sooner or self._was_there(car, junction):
                earlier.add(car)
        return _Turn(earlier, own.stamp)

    def _was_there(self, car: str, junction: str) -> bool:
        before = self._earlier_states.get(car)
        if before is None or self._name not in self._earlier_states:
            return False
        places = self._earlier_places.get(car) or follow_lanes(self._road, before.pose, None)
        gap = self._junctions.ahead(places).get(junction, math.inf)
        return self._time_there(gap, before) > _SAME_MOMENT

    def _time_there(self, gap: float, state: State) -> float:
        """Seconds since a car came within the approach; negative if it has yet to."""
        return (self._junctions.approach - gap) / max(state.speed, 0.2 * self._vehicle.max_speed)

    def _on_course(self, course: Course) -> dict[str, list[tuple[str, float]]]:
        """The contested lanes still ahead on the course, by junction, as far as they matter yet."""
        found: dict[str, list[tuple[str, float]]] = {}
        for lane, start in course.lanes:
            if junction := self._junctions.junction_of.get(lane):
                begin, end = self._junctions.stretches[lane]
                near = start + begin - course.distance < 1.3 * self._junctions.approach
                if start + end > course.distance and (near or junction in found):
                    found.setdefault(junction, []).append((lane, start))
        return found

    def _pass(
        self, junction: str, lanes: list[tuple[str, float]], course: Course, verdict: Verdict
    ) -> None:
        own, length = self._states[self._name], self._vehicle.length
        near = list(self._near(junction))
        turn = self._turns.get(junction)
        if turn:
            self._keep_time(turn, own, near)
        for car, state, gap in near:
            if turn is None:
                first = gap <= self._junctions.approach
            else:
                first = car not in turn.dormant and (car in turn.earlier or car not in self._peers)
            way = self._in_its_way(junction, lanes, course.distance, car)
            # Whatever the order and whatever it says, a car counts where it cannot help being.
            reach = max(state.speed, 0.0) ** 2 / (2 * self._vehicle.max_brake)
            blocked = self._first_blocked(way, reach, course.distance)
            waits = blocked < math.inf and not first and self._is_waiting(car)
            if waits and not self._would_touch(course, blocked, car):
                blocked = math.inf
            announced = self._announcements.route_of(car, self._where(car))
            if announced and self._junctions.junction_of.get(announced[-1]) != junction:
                way = [[c for c in ways if c.lane in announced] for ways in way]
            swept = self._first_blocked(way, math.inf, course.distance)
            if first:
                blocked = min(blocked, swept)
            elif turn and blocked == math.inf and (swept < math.inf or self._is_waiting(car)):
                verdict.yielding.add(car)
            verdict.stop_at = min(verdict.stop_at, blocked - _STOP_SHORT_LENGTHS * length)
        entry = lanes[0][1] + self._junctions.stretches[lanes[0][0]][0]
        if course.distance < entry and not self._can_leave(lanes, course):
            verdict.stop_at = min(verdict.stop_at, entry - _STOP_SHORT_LENGTHS * length)

    def _keep_time(self, turn: _Turn, own: State, near: list[tuple[str, State, float]]) -> None:
        turn.earlier &= {car for car, _, _ in near}
        moving = {car for car, state, _ in near if abs(state.speed) > _STANDING}
        turn.dormant -= moving
        if abs(own.speed) > _STANDING or moving & turn.earlier or own.stamp < turn.last_progress:
            turn.last_progress = own.stamp
        # A later car that is inside may be what the earlier ones wait for, but not for long.
        busy = any(car in moving and gap < 0 for car, _, gap in near)
        if own.stamp - turn.last_progress > self._patience + busy * _MORE_PATIENCE:
            turn.dormant = {car for car, _, _ in near} - moving

    def _in_its_way(
        self, junction: str, lanes: list[tuple[str, float]], own: float, car: str
    ) -> list[list[_Crossing]]:
        """For each lane that a car may be on: where its ways from there cross the course."""
        conflicts = self._junctions.conflicts
        return [
            [
                _Crossing(theirs, conflict, distance - begins, start)
                for theirs, begins in self._junctions.onward(place, junction)
                for lane, start in lanes
                if (conflict := conflicts[lane].get(theirs)) and start + conflict.end >= own
            ]
            for place, distance in self._where(car).items()
        ]

    def _first_blocked(self, ways: list[list[_Crossing]], reach: float, own: float) -> float:
        """The first arc length at which this car would be in the way of one that drives `reach` on.

        If it is in that car's way already, the best it can do is to go on.
        """
        blocked = math.inf
        for crossings in ways:
            if crossings:
                first = min(
                    c.start + c.conflict.first_blocked(c.distance, reach) for c in crossings
                )
                if first > own - _OVERRUN_LENGTHS * self._vehicle.length:
                    blocked = min(blocked, first)
        return blocked

    def _would_touch(self, course: Course, near: float, car: str) -> bool:
        """Whether a standing car's body is in the way, at about the arc length `near`.

        Where lanes part, a car counts as on all of them. By its lanes alone, it could for ever
        block a way that its body leaves free.
        """
        own, other = self._vehicle, self._cars[car].vehicle
        body, step = other.corners(self._states[car].pose), own.width / 3
        begin = max(near - own.length, course.distance)
        steps = range(math.ceil((3 * own.length + 2 * other.length) / step))
        poses = (course.path.pose(begin + index * step) for index in steps)
        return any(rectangle_gap(own.corners(pose), body) <= 0 for pose in poses)

    def _can_leave(self, lanes: list[tuple[str, float]], course: Course) -> bool:
        """Whether the queue beyond the junction leaves room for this car and all ahead of it."""
        last, last_start = lanes[-1]
        exit_at = last_start + self._junctions.stretches[last][1]
        space, vehicle = _QUEUE_SPACE_LENGTHS * self._vehicle.length, self._vehicle
        own, reach = self._states[self._name], exit_at - course.distance + 3 * space
        ahead = []
        for car, state in self._states.items():
            if car != self._name and abs(state.x - own.x) < reach > abs(state.y - own.y):
                places = self._where(car)
                along = (start + places[lane] for lane, start in course.lanes if lane in places)
                if (distance := next(along, -math.inf)) > course.distance:
                    ahead.append((distance, state.speed))
        return not any(
            speed < 0.1 * vehicle.max_speed
            and exit_at - space < distance < exit_at + (count + 1) * space
            for count, (distance, speed) in enumerate(sorted(ahead))
        )
