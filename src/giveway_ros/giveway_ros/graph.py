"""Questions about the ROS graph."""

from collections.abc import Iterable
from typing import Any

from rclpy.node import Node


def node_name(endpoint: Any) -> str:
    """The full name of the node that has this publisher or subscription."""
    # DDS finds an endpoint before ROS learns whose it is.
    if endpoint.node_name == "_NODE_NAME_UNKNOWN_":
        return "a node whose name is not yet known"
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"


def node_names(endpoints: Iterable[Any]) -> list[str]:
    """The same for several, sorted."""
    return sorted(map(node_name, endpoints))


def is_recorded(node: Node, topic: str) -> bool:
    """Whether a recorder of GiveWay's is known to listen."""
    return any(e.node_name == "recorder" for e in node.get_subscriptions_info_by_topic(topic))
