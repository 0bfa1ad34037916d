"""rosbag2's `metadata.yaml`, in the newest version that Humble and Jazzy both read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from giveway.bus import Delivery
from giveway.records.bag.contents import Topic

METADATA_FILE = "metadata.yaml"

_VERSION = 5
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
# Humble reads QoS policies only as the numbers of rmw's enumerations; Jazzy reads names too.
_KEEP_LAST = _RELIABLE = _TRANSIENT_LOCAL = _AUTOMATIC = 1
_VOLATILE = 2


@dataclass
class Extent:
    """How many messages there are, from when to when."""

    count: int = 0
    first_ns: int = 0
    last_ns: int = 0

    def add(self, time_ns: int) -> None:
        """Count one more."""
        if not self.count:
            self.first_ns = self.last_ns = time_ns
        self.count += 1
        self.first_ns, self.last_ns = min(self.first_ns, time_ns), max(self.last_ns, time_ns)

    @staticmethod
    def covering(extents: Collection["Extent"]) -> "Extent":
        """The extent of them all."""
        return Extent(
            sum(each.count for each in extents),
            min(each.first_ns for each in extents),
            max(each.last_ns for each in extents),
        )


def offered_qos(delivery: Delivery) -> str:
    """What `ros2 bag play` should offer. Reliable suits best-effort subscribers too."""
    profile = {
        "history": _KEEP_LAST,
        "depth": 1 if delivery is Delivery.LATCHED else 10,
        "reliability": _RELIABLE,
        "durability": _TRANSIENT_LOCAL if delivery is Delivery.LATCHED else _VOLATILE,
        "deadline": _forever(),
        "lifespan": _forever(),
        "liveliness": _AUTOMATIC,
        "liveliness_lease_duration": _forever(),
        "avoid_ros_namespace_conventions": False,
    }
    return _dump([profile]).rstrip()


def is_latched(topic: Topic) -> bool:
    """Whether every publisher kept its last message for late joiners."""
    try:
        kinds = {profile["durability"] for profile in yaml.safe_load(topic.qos)}
    except (yaml.YAMLError, TypeError, KeyError):
        return False
    return bool(kinds) and kinds <= {_TRANSIENT_LOCAL, "transient_local"}


def metadata_text(files: Mapping[str, Extent], counts: Mapping[Topic, int]) -> str:
    """The metadata of a bag of these MCAP files."""
    topics = [
        {
            "topic_metadata": {
                "name": topic.name,
                "type": topic.type_name,
                "serialization_format": "cdr",
                "offered_qos_profiles": topic.qos,
            },
            "message_count": count,
        }
        for topic, count in counts.items()
    ]
    information = {
        "version": _VERSION,
        "storage_identifier": "mcap",
        **_extent_keys(Extent.covering(files.values())),
        "topics_with_message_count": topics,
        "compression_format": "",
        "compression_mode": "",
        "relative_file_paths": list(files),
        "files": [{"path": name, **_extent_keys(extent)} for name, extent in files.items()],
    }
    return _dump({"rosbag2_bagfile_information": information})


def _extent_keys(extent: Extent) -> dict[str, Any]:
    return {
        "starting_time": {"nanoseconds_since_epoch": extent.first_ns},
        "duration": {"nanoseconds": extent.last_ns - extent.first_ns},
        "message_count": extent.count,
    }


def _forever() -> dict[str, int]:
    return {"sec": 9223372036, "nsec": 854775807}


def _dump(value: Any) -> str:
    return str(yaml.dump(value, Dumper=_DUMPER, sort_keys=False, width=1000))
