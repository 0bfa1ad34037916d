"""Values that are allowed, but are more often a mistaken unit than what was meant."""

import math
from collections.abc import Iterator

import numpy as np

from giveway.game import Game, Line, Route
from giveway.world import RoadMap

_USUAL_TURNS = (math.pi / 4, math.pi / 2, math.pi, math.tau)
_MOST_RADIANS = 4 * math.pi
_SPACING_TOLERANCE = 0.2


def about_map(road: RoadMap) -> Iterator[str]:
    """Radians where degrees belong, and widths in another unit than the lengths."""
    for name, lane in road.spec.lanes.items():
        for turn in (abs(segment.turn_degrees) for segment in lane.segments):
            if any(abs(turn - usual) < 0.011 * usual for usual in _USUAL_TURNS):
                yield f"lane {name!r} turns by {turn:g} degrees; is that in radians?"
    if all(lane.width > lane.path.length for lane in road.lanes.values()):
        yield "every lane is wider than it is long; are the widths in metres?"


def about_game(game: Game) -> Iterator[str]:
    """Degrees where radians belong, and a path whose samples are not `spacing` apart."""
    for player in game.players:
        references = [kind.reference for kind in player.types]
        headings = [player.state[2], *(r.heading for r in references if isinstance(r, Line))]
        if abs(heading := max(headings, key=abs)) > _MOST_RADIANS:
            yield f"{player.name} has a heading of {heading:g} radians; is that in degrees?"
        for path in dict.fromkeys(r.path for r in references if isinstance(r, Route)):
            apart = float(np.median(np.hypot(*np.diff(path.table[:, :2], axis=0).T)))
            if abs(apart / path.spacing - 1) > _SPACING_TOLERANCE:
                stated = f"a spacing of {path.spacing:g} m"
                yield f"a path of {player.name} has {stated}, but samples {apart:.3g} m apart"
