"""Runs the simulator, localizers and trackers on scripted plans, which are blind to other cars."""

import json
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from giveway.config import ScenarioFile, resolve_scenario
from giveway.files import Document, validate
from giveway.files.shipped import shipped_names
from giveway.sim import assembly, lockstep
from giveway.world import load_vehicle

EAST = ["west_in", "west_straight", "east_out"]
NORTH = ["south_in", "south_straight", "north_out"]
RIGHT_TURN = ["south_in", "south_right", "east_out"]
MODEL_CARS = [name for name in shipped_names("vehicles") if load_vehicle(name).length < 1]


def make_scenario(cars, road="junction", seed=0, **sections):
    """`road` is a scenario's `map`, or what a map file would hold."""
    if "lanes" in road:
        with TemporaryDirectory() as folder:
            file = Path(folder, "map.yaml")
            file.write_text(json.dumps({"format": "giveway-map/1", **road}))
            return make_scenario(cars, str(file), seed, **sections)
    data = {"format": "giveway-scenario/1", "map": road, "cars": cars, **sections}
    document = Document("test.yaml", data)
    return resolve_scenario(validate(document, ScenarioFile), document, seed=seed)


class Rig:
    """GiveWay cars keep their own tracker, safety filter included, but a script plans for them."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.messages = defaultdict(list)
        self.silenced = set()
        self.deaf = set()
        """The cars whose trackers get nothing from any other car."""
        cars = {
            n: car.model_copy(update={"driver": "scripted"}) for n, car in scenario.cars.items()
        }
        with patch.object(lockstep, "build", lambda _, part: _Socket(self, part)):
            self.run = lockstep.Lockstep(scenario.model_copy(update={"cars": cars}), [self])
        self.run.start()

    def advance(self, seconds):
        self.run.advance(seconds)
        return self

    def restart(self, role, car):
        self.run.components[assembly.Part(role, car)].rebuild()

    def shut_down(self, car, farewell=True):
        """As Ctrl-C does: the tracker stops the car and takes its leave, and all nodes end."""
        tracker, now = self.run.components[assembly.Part("tracker", car)]._component, self.run.now
        for channel, message in tracker.stop_command(now) + tracker.farewell(now) * farewell:
            self.run.publish(channel, message)
        self.silenced |= {assembly.Part(role, car) for role in ("tracker", "localizer")}

    def last(self, topic):
        return self.messages[topic][-1]

    def summary(self):
        """The referee takes every car for scripted, and so leaves them out of its total."""
        summary = self.run.referee.summary()
        total = sum(car["safety_interventions"] for car in summary["cars"].values())
        return summary | {"safety_interventions": total}

    def stepping(self, part, now, inbox):
        pass

    def published(self, channel, now, message):
        self.messages[channel.topic].append(message)


class _Socket:
    """Holds a component that the rig may silence or replace."""

    def __init__(self, rig, part):
        self._rig, self._part = rig, part
        self.rebuild()
        self.period = self._component.period
        self.inputs, self.outputs = self._component.inputs, self._component.outputs

    def rebuild(self):
        self._component = assembly.build(self._rig.scenario, self._part)

    def step(self, now, inbox):
        if self._part in self._rig.silenced:
            return []
        if self._part.role == "tracker" and self._part.car in self._rig.deaf:
            own = (f"/{self._part.car}/", "/run", "/estop")
            inbox = {topic: found for topic, found in inbox.items() if topic.startswith(own)}
        outbox = self._component.step(now, inbox)
        assert all(channel in self.outputs for channel, _ in outbox)
        return outbox
