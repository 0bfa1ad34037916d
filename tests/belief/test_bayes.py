import math
import random
from dataclasses import replace

import numpy as np
import pytest

from giveway.belief import Evidence
from giveway.belief.bayes import BayesEstimator
from giveway.belief.likelihood import Window
from giveway.bus.messages import CLAIM, CONSTANT_MOTION, Intention, State, Trajectory
from giveway.config import load_scenario
from giveway.config.belief import MotionNoise
from giveway.world.geometry import advance
from tests.runs import likeliest

JUNCTION = load_scenario("intersection")
LIMO = JUNCTION.cars["rival"].vehicle
LEFT = ("west_in", "west_left", "north_out")
STRAIGHT = ("west_in", "west_straight", "east_out")


def driving(route, speed, start=0.5):
    path = JUNCTION.road.path(route, LIMO)
    return lambda t: State(t, *path.pose(start + speed * t), speed)


def watch(motion, seconds, claimed=lambda t: None, planned=None):
    """The ego's beliefs about the rival, ten a second. `claimed` gives a route and a speed."""
    estimator, beliefs = BayesEstimator(JUNCTION, "ego"), []
    weights = JUNCTION.cars["rival"].weights.as_message()
    for now in (step / 10 for step in range(round(10 * seconds))):
        claims = {}
        if claim := claimed(now):
            state, path = motion(now), JUNCTION.road.path(claim[0], LIMO)
            speed = planned(now) if planned else claim[1]
            distances = path.project(state.x, state.y)[0] + speed * 0.1 * np.arange(12)
            plan = Trajectory(now, 0.1, np.column_stack([path.poses(distances), [speed] * 12]))
            claims["rival"] = Intention(now, "rival", 1, 1, now + 1, *claim, weights, plan)
        beliefs += estimator.update(Evidence(now, {"rival": motion(now)}, claims, {}, (), 0.0))
    return beliefs


def mass(belief, test):
    return sum(h.probability for h in belief.hypotheses if test(h))


@pytest.mark.parametrize("speed", [0.3, 0.42, 0.7])
def test_the_speed_of_a_silent_car_is_found(speed):
    belief = watch(driving(STRAIGHT, speed), 2)[-1]
    assert mass(belief, lambda h: abs(h.speed - speed) < 0.1) > 0.9


def test_all_ways_stay_open_until_the_car_turns():
    beliefs = watch(driving(LEFT, 0.5, start=2.0), 5)
    for way in ("west_left", "west_straight", "west_right"):
        assert mass(beliefs[25], lambda h, way=way: way in h.route) > 0.2
    assert mass(beliefs[42], lambda h: "north_out" in h.route) > 0.95


def test_an_honest_claim_settles_the_way_and_earns_trust():
    beliefs = watch(driving(LEFT, 0.5), 10, lambda t: (LEFT, 0.5))
    assert all(likeliest(belief).name == CLAIM for belief in beliefs)
    assert beliefs[-1].trust > beliefs[0].trust


def test_a_false_way_loses_as_soon_as_the_car_turns_off():
    beliefs = watch(driving(LEFT, 0.5, start=2.5), 6, lambda t: (STRAIGHT, 0.5))
    assert likeliest(beliefs[19]).name == CLAIM
    assert all("north_out" in likeliest(belief).route for belief in beliefs[30:])
    assert beliefs[-1].trust < 0.5


def test_trust_falls_fast_and_recovers_slowly():
    beliefs = watch(driving(STRAIGHT, 0.2), 30, lambda t: (STRAIGHT, 0.9 if t < 3 else 0.2))
    trust = [belief.trust for belief in beliefs]
    assert trust[15] < 0.5
    assert trust[30] < trust[60] < 0.5 < trust[-1]


def stop_and_go(time):
    """0.5 m/s, with a dead stop in every other second."""
    driven, moving = time // 2 + min(time % 2, 1), time % 2 < 1
    return State(time, *JUNCTION.road.path(STRAIGHT, LIMO).pose(0.5 + 0.5 * driven), 0.5 * moving)


def test_a_car_that_corrects_its_plan_when_it_gives_way_is_not_distrusted():
    honest = watch(stop_and_go, 10, lambda t: (STRAIGHT, 0.5), lambda t: stop_and_go(t).speed)
    assert min(belief.trust for belief in honest) > 0.7
    assert watch(stop_and_go, 10, lambda t: (STRAIGHT, 0.5))[-1].trust < 0.3


def test_a_claim_that_keeps_changing_is_distrusted():
    beliefs = watch(driving(STRAIGHT, 0.5), 3, lambda t: (STRAIGHT, 0.5 + 0.1 * math.sin(40 * t)))
    assert beliefs[-1].trust < 0.2


def test_a_driver_who_changes_speed_is_followed():
    slow, fast = driving(STRAIGHT, 0.3, start=0.0), driving(STRAIGHT, 0.7, start=-0.4 * 8)
    beliefs = watch(lambda t: slow(t) if t < 8 else fast(t), 9.5)
    assert mass(beliefs[-1], lambda h: h.speed > 0.6) > 0.9


@pytest.mark.parametrize("pose", [(-3.0, -0.25, 1.6), (3.0, 3.0, 0.0)])
def test_motion_that_fits_no_lane_is_constant_motion(pose):
    beliefs = watch(lambda t: State(t, *advance(pose, 0.3 * t, 0.2 * t), 0.3, 0.2), 1.5)
    assert likeliest(beliefs[-1]).name == CONSTANT_MOTION


def test_a_belief_is_a_distribution_whatever_is_seen():
    stream = random.Random(5)

    def jumping(t):
        place = [stream.uniform(-1.5, 1.5) for _ in "xy"]
        return State(t, *place, stream.uniform(-4, 4), stream.uniform(-2, 50), stream.gauss(0, 9))

    for belief in watch(jumping, 20, lambda t: (stream.choice([LEFT, STRAIGHT]), stream.random())):
        assert mass(belief, lambda h: h.probability >= 0) == pytest.approx(1)
        assert len({h.name for h in belief.hypotheses}) == len(belief.hypotheses)


def test_no_change_of_frame_alters_a_misfit():
    before, after = State(0.0, 0.1, 0.2, 0.3, 0.5, 0.2), State(0.5, 0.35, 0.26, 0.45, 0.58)
    rows = [(*advance(before.pose, 0.04 * k, 0.01 * k), 0.4) for k in range(8)]

    def misfits(dx, dy, turn):
        def moved(x, y, heading):
            z = complex(x, y) * np.exp(1j * turn)
            return z.real + dx, z.imag + dy, heading + turn

        ends = (
            replace(s, **dict(zip(("x", "y", "heading"), moved(*s.pose), strict=True)))
            for s in (before, after)
        )
        window = Window(*ends, LIMO, MotionNoise())
        states = np.array([(*moved(*row[:3]), row[3]) for row in rows])
        return window.against(Trajectory(0.0, 0.1, states)), window.against_constant_motion()

    assert min(misfits(0, 0, 0)) > 1
    assert misfits(-80, 300, 2.9) == pytest.approx(misfits(0, 0, 0))
