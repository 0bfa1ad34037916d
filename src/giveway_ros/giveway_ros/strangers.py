"""Keeps a simulated car's commands away from real drivers and other simulations."""

from rclpy.node import Node

from giveway.bus.topics import CarTopics
from giveway.config import Scenario
from giveway.files import InputError
from giveway_ros.graph import node_names


def refuse_strangers(node: Node, scenario: Scenario) -> None:
    """An InputError if a simulated car has a driver besides the simulator."""
    for name, car in scenario.cars.items():
        if not car.simulated:
            continue
        own = CarTopics(name)
        listeners = node_names(node.get_subscriptions_info_by_topic(own.command(car.vehicle).topic))
        senders = node_names(node.get_publishers_info_by_topic(own.odom.topic))
        drivers = [sender for sender in senders if sender in listeners]
        if len(drivers) > 1:
            raise InputError(
                f"{name} is simulated, but more than one node takes its commands and sends its "
                f"odometry: {', '.join(drivers)}. A real car or another simulation is in this "
                "domain; unset ROS_DOMAIN_ID, or choose another"
            )
