"""The simulated cars, behind the same topics as real drivers and motion capture."""

import math
from collections.abc import Sequence
from typing import Any

from giveway.bus import Channel, Inbox, Outbox, newest
from giveway.bus.messages import State
from giveway.bus.topics import RUN, CarTopics
from giveway.config import Scenario
from giveway.config.seeds import random_stream
from giveway.config.simulator import SensorFault
from giveway.sim.plant import Plant
from giveway.sim.playback import Playback
from giveway.sim.sensors import MotionCapture, Odometer
from giveway.sim.turnstile import Turnstile
from giveway.world import wrap_angle
from giveway.world.frames import compose
from giveway.world.geometry import advance

# A longer gap between two steps is a jump of the clock, through which no car drives.
_MAX_GAP = 1.0


class Simulator:
    """Moves every simulated car, and reports its truth, motion capture and odometry."""

    def __init__(self, scenario: Scenario) -> None:
        names = [name for name, car in scenario.cars.items() if car.simulated and not car.recording]
        self.period = 1 / scenario.simulator.rate
        self._cars = [_SimulatedCar(scenario, name) for name in names]
        self.inputs: list[Channel[Any]] = [RUN, *(car.commands for car in self._cars)]
        self.outputs: list[Channel[Any]] = [
            channel
            for car in self._cars
            for channel in (car.topics.truth, car.topics.mocap, car.topics.odom)
        ]
        self._playbacks = [
            Playback(name, car.vehicle, car.recording)
            for name, car in scenario.cars.items()
            if car.recording
        ]
        self.outputs += [c for car in self._playbacks for c in (car.topics.truth, car.topics.state)]
        self._run_expected_at: float | None = None
        self._mocap_rate = scenario.simulator.mocap_rate
        self._mocap_owed = 0.0
        self._last = math.inf
        self._run_time = -math.inf

    def expect_run_at(self, time: float) -> None:
        """Let cars that start at speed roll up to their start, so that filters settle in motion."""
        self._run_expected_at = time

    def step(self, now: float, inbox: Inbox) -> Outbox:
        """Bring the world forward to `now`."""
        waiting = not math.isfinite(self._run_time)
        elapsed, self._last = min(max(now - self._last, 0.0), _MAX_GAP), now
        self._run_time += elapsed
        control = newest(inbox, RUN)
        if control is not None and control.running and not math.isfinite(self._run_time):
            self._run_time = now - control.stamp
        ages = self._mocap_ages(elapsed)
        # A command was sent some time since the last step, but not before this one was due.
        overdue = max(elapsed - self.period, 0.0)
        time = self._run_time
        if waiting and self._run_expected_at is not None:
            time = now - self._run_expected_at
        outbox: Outbox = []
        for playback in self._playbacks:
            outbox += playback.report(now, time if math.isfinite(time) else 0.0)
        for car in self._cars:
            if car.turnstile and not car.is_on_the_map(elapsed, self._cars):
                continue
            car.suffer(self._run_time)
            commands = inbox.get(car.commands.topic, ())
            if waiting and car.start_speed and math.isfinite(time):
                car.roll_up(time - elapsed)
                commands = ()
            car.drive(commands, overdue, elapsed - overdue)
            outbox += car.report(now, elapsed, ages)
        return outbox

    def _mocap_ages(self, elapsed: float) -> list[float]:
        """How long ago each of this step's samples was taken, oldest first."""
        if self._mocap_rate is None:
            return [0.0]
        count, self._mocap_owed = divmod(self._mocap_owed + elapsed * self._mocap_rate, 1.0)
        return [(self._mocap_owed + i) / self._mocap_rate for i in reversed(range(int(count)))]


class _SimulatedCar:
    def __init__(self, scenario: Scenario, name: str) -> None:
        car, settings = scenario.cars[name], scenario.simulator
        self.topics = CarTopics(name)
        self.commands = self.topics.command(car.vehicle)
        self.start_speed = car.start.speed
        self._start = scenario.start_pose(name)
        self._plant = Plant(
            car.vehicle,
            self._start,
            settings.control_noise,
            random_stream(scenario.seed, name, "controls"),
        )
        self.turnstile = Turnstile(scenario, name) if car.roam else None
        self._before = self._plant.pose
        self._mocap = MotionCapture(
            settings,
            settings.mocap_convention or car.localizer,
            random_stream(scenario.seed, name, "mocap"),
        )
        self._odometer = Odometer(
            settings, car.localizer.odometry_offset, random_stream(scenario.seed, name, "odometry")
        )
        self._to_come = [f for f in settings.sensor_faults if name in (f.cars or (name,))]
        self._begun: list[SensorFault] = []
        self._faults: dict[str, SensorFault] = {}

    def roll_up(self, run_time: float) -> None:
        """Be on the straight line that passes the start, at the start's speed, at time 0."""
        self._plant.launch(advance(self._start, self.start_speed * run_time, 0.0), self.start_speed)

    def is_on_the_map(self, elapsed: float, fleet: Sequence["_SimulatedCar"]) -> bool:
        """Let a roaming car leave or come back. Nothing is seen of it in between."""
        assert self.turnstile is not None
        if not self.turnstile.is_away:
            return not self.turnstile.leaves(self._plant.pose)
        present = (car for car in fleet if not (car.turnstile and car.turnstile.is_away))
        if pose := self.turnstile.entry(elapsed, (car._plant.pose for car in present)):
            self._plant.launch(pose, 0.0)
        return pose is not None

    def suffer(self, run_time: float) -> None:
        """Begin and end the faults that are due."""
        if not (self._to_come or self._begun):
            return
        for fault in [fault for fault in self._to_come if fault.start <= run_time]:
            self._to_come.remove(fault)
            self._begun.append(fault)
            if fault.kind == "odometry_reset":
                self._odometer.reset()
        for fault in [f for f in self._begun if f.duration and f.start + f.duration <= run_time]:
            self._begun.remove(fault)
            if fault.kind == "pick_up" and fault.offset:
                self._plant.place(compose(self._plant.pose, fault.offset.pose))
        self._faults = {fault.kind: fault for fault in self._begun}

    def drive(self, commands: Sequence[Any], before: float, after: float) -> None:
        """Move for `before` seconds, take the commands, and move for `after` more."""
        plant = self._plant
        self._before = plant.pose
        if before > 1e-9:
            plant.run(before)
        for command in commands:
            plant.obey(command)
        plant.run(after)
        self._odometer.roll(self._before, plant.pose)

    def report(self, now: float, elapsed: float, mocap_ages: Sequence[float]) -> Outbox:
        """This step's messages."""
        (x, y, heading), (speed, yaw_rate) = self._plant.pose, self._plant.velocity
        outbox: Outbox = [
            (self.topics.truth, State(now, x, y, wrap_angle(heading), speed, yaw_rate))
        ]
        x0, y0, heading0 = self._before
        for age in mocap_ages:
            back = age / elapsed if elapsed else 0.0
            pose = x + back * (x0 - x), y + back * (y0 - y), heading + back * (heading0 - heading)
            if sample := self._mocap.sample(now - age, pose, self._faults):
                outbox.append((self.topics.mocap, sample))
        if odometry := self._odometer.sample(now, speed, yaw_rate, self._faults):
            outbox.append((self.topics.odom, odometry))
        return outbox
