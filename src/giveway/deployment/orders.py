"""What a car was told at run time, kept for a planner that has to start anew."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from giveway import wire
from giveway.bus import Channel
from giveway.bus.topics import CarTopics, namespace

Orders = Mapping[Channel[Any], Any]


class StandingOrders:
    """The last goal or route, and the last orientation. With a folder, they outlive the process."""

    def __init__(self, car: str, folder: Path | None) -> None:
        topics = CarTopics(car)
        self._ways = topics.goal, topics.route
        names: dict[Channel[Any], str]
        names = {topics.goal: "goal", topics.route: "route", topics.svo: "svo"}
        self._files: dict[Channel[Any], Path] = {
            channel: folder / f"{namespace(car)}.{name}"
            for channel, name in names.items()
            if folder
        }
        self.kept: dict[Channel[Any], Any] = {}
        for channel, file in self._files.items():
            with suppress(OSError, wire.WireError):
                self.kept[channel] = wire.decode(channel, file.read_bytes())

    def keep(self, obeyed: Orders) -> None:
        """Take what the planner now goes by. A goal replaces a route, and a route a goal."""
        for channel, order in obeyed.items():
            if self.kept.get(channel) is order:
                continue
            replaced = [way for way in self._ways if channel in self._ways and way != channel]
            self.kept = {c: o for c, o in self.kept.items() if c not in replaced} | {channel: order}
            if self._files:
                # A full disk must not stop the planner, which has the order.
                with suppress(OSError):
                    for way in replaced:
                        self._files[way].unlink(missing_ok=True)
                    self._files[channel].write_bytes(wire.encode(channel, order))
