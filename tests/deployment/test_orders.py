from giveway.bus.messages import Destination, Orientation, RouteRequest
from giveway.bus.topics import CarTopics
from giveway.deployment.orders import StandingOrders

OWN = CarTopics("limo-1")
GOAL, ROUTE, SVO = (
    Destination(1.0, "map", 2.0, 3.0, 0.0),
    RouteRequest(("a", "b")),
    Orientation(0.5),
)


def test_orders_outlive_the_process_and_the_newest_way_counts(tmp_path):
    StandingOrders("limo-1", tmp_path).keep({OWN.goal: GOAL, OWN.svo: SVO})
    second = StandingOrders("limo-1", tmp_path)
    assert second.kept == {OWN.goal: GOAL, OWN.svo: SVO}
    second.keep({OWN.route: ROUTE})
    assert second.kept == StandingOrders("limo-1", tmp_path).kept
    assert second.kept == {OWN.route: ROUTE, OWN.svo: SVO}
    assert StandingOrders("other", tmp_path).kept == {}


def test_a_damaged_or_missing_folder_harms_no_planner(tmp_path):
    (tmp_path / "limo_1.goal").write_bytes(b"\0\1")
    for folder in (tmp_path, tmp_path / "gone", None):
        orders = StandingOrders("limo-1", folder)
        assert orders.kept == {}
        orders.keep({OWN.route: ROUTE})
        assert orders.kept == {OWN.route: ROUTE}
