"""Turns a game into the arrays that the kernels read; see `kernels.inputs` for the layout."""

from __future__ import annotations

import math
import struct
from array import array
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from giveway.game import Game, Line, Player, Route
from giveway.game.priors import conditionals
from giveway.solvers.admm.codes import FEASIBLE, GOAL, LINE, ROUTE
from giveway.world import Path
from giveway.world.path import HEADING

_RULES, _CAR, _INTENTION, _DISC = (struct.Struct(f"{count}d") for count in (18, 22, 25, 3))
_NO_PATH = (0.0,) * 5
_ANY_SPEED = (-math.inf, math.inf)
_ANYWHERE = (-math.inf,) * 3, (math.inf,) * 3


class Packed(NamedTuple):
    """A game for the kernels, and what a search needs to know of it."""

    numbers: bytes
    paths: bytes
    size: int
    horizon: int
    rows: list[slice]
    """Each car's type-players."""
    least_probability: float
    slack: float
    """The violation (m) up to which hard constraints count as met."""


def pack(game: Game) -> Packed:
    """Pack a game that has passed `check_game`."""
    cars, groups, rows, offsets, paths = [], [], [], list[float](), _Paths()
    size, least, widest = 0, 1.0, 0.0
    branching = game.contingency.player if game.contingency else None
    for index, player in enumerate(game.players):
        cars.append(_car(player, len(offsets), player.name == branching))
        offsets.extend(player.circles)
        group = [_intention(player, index, size, k, paths) for k in range(len(player.types))]
        groups.append(b"".join(group))
        rows.append(slice(size, size + len(group)))
        least = min(least, *[kind.probability for kind in player.types])
        size, widest = size + len(group), max(widest, player.radius)
    length = game.collision.safe_distance + 2.0 * widest or game.players[0].wheelbase
    # An edge is computed across the types of its later car, so cars with many types go last.
    parts = [_rules(game, size, len(offsets), length), *cars, *sorted(groups, key=len)]
    parts += [_DISC.pack(*obstacle.center, obstacle.radius) for obstacle in game.obstacles]
    parts.append(array("d", offsets).tobytes())
    if game.joint:
        parts.append(conditionals(game).tobytes())
    samples = _samples(tuple(paths))
    return Packed(b"".join(parts), samples, size, game.horizon, rows, least, FEASIBLE * length)


class _Paths(dict[Path, tuple[float, ...]]):
    """A game's paths, each with an intention's fields from `first_sample` to `least_room`."""

    samples = 0

    def __missing__(self, path: Path) -> tuple[float, ...]:
        self[path] = fields = self.samples, len(path.table), 1.0 / path.spacing, path.least_room
        self.samples += len(path.table)
        return fields


def _rules(game: Game, size: int, offsets: int, length: float) -> bytes:
    collision, edges, tie = game.collision, game.road_edges, game.contingency
    return _RULES.pack(
        game.dt, game.horizon, length, len(game.players), size, len(game.obstacles), offsets,
        max([len(player.circles) for player in game.players]), bool(game.joint),
        *((True, tie.branch_step, tie.weight) if tie else (False, 0, 0)),
        collision.safe_distance, collision.weight, bool(collision.hard),
        *((edges.hard or edges.weight > 0, edges.weight, edges.hard) if edges else (False, 0, 0)),
    )  # fmt: skip


def _car(player: Player, first_offset: int, branching: bool) -> bytes:
    limits, bounds = player.speed_limits, player.state_bounds
    lower, upper = _ANYWHERE if bounds is None else bounds
    return _CAR.pack(
        *player.state, player.wheelbase, player.dynamics == "unicycle", *player.control_limits,
        *(_ANY_SPEED if limits is None else limits), player.radius, player.edge_margin,
        bounds is not None, *lower, *upper, first_offset, len(player.circles), branching,
    )  # fmt: skip


def _intention(player: Player, car: int, first_row: int, index: int, paths: _Paths) -> bytes:
    kind = player.types[index]
    wish, (weights, control_weights) = kind.reference, player.weights(kind)
    final = weights
    if isinstance(wish, Route):
        start = wish.start_distance(player.state) / wish.path.spacing
        place = paths[wish.path]
        target = ROUTE, 0, wish.offset, 0, wish.speed, *place, min(max(start, 0), place[1])
    elif isinstance(wish, Line):
        target = LINE, *wish.start, wish.heading, wish.speed, *_NO_PATH
    else:
        target = GOAL, *wish.state, *_NO_PATH
        final = weights if wish.final_weights is None else wish.final_weights
    return _INTENTION.pack(
        car, first_row + index, index, kind.probability, kind.weight,
        *weights, *control_weights, *final, *target,
    )  # fmt: skip


@lru_cache(maxsize=32)
def _samples(paths: tuple[Path, ...]) -> bytes:
    """The paths end to end, flat."""
    return b"".join(map(_path_samples, paths))


@lru_cache(maxsize=128)
def _path_samples(path: Path) -> bytes:
    heading = path.table[:, HEADING]
    return np.column_stack([path.table, np.cos(heading), np.sin(heading)]).tobytes()
