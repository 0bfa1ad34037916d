"""Writes one MCAP file of a bag."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from mcap.writer import Writer

from giveway import __version__
from giveway.records.bag.contents import Topic
from giveway.records.bag.sealed_file import SealedFile
from giveway.wire import typestore


class McapWriter:
    """A new file, whole from the start. Failing to make it raises OSError and leaves none."""

    def __init__(self, path: Path, topics: Collection[Topic]) -> None:
        self._file = SealedFile(path)
        self._mcap = Writer(cast(IO[bytes], self._file))
        self._mcap.start(profile="ros2", library=f"giveway {__version__}")
        try:
            self._mcap.flush()
        except OSError:
            self._file.close()
            path.unlink()
            raise
        self._channel_ids = self._declare(topics)

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        """Hold a message until the next flush."""
        self._mcap.add_message(self._channel_ids[topic], time_ns, data, time_ns)

    def flush(self) -> None:
        """Put all messages so far on disk, or raise OSError and leave the file as it was."""
        self._mcap.flush()

    def close(self, *, with_index: bool) -> None:
        """Let go of the file. Without its index it is slower to open, but whole."""
        if with_index:
            with suppress(OSError):
                self._mcap.finish()
                self._file.finish()
        self._file.close()

    def _declare(self, topics: Collection[Topic]) -> dict[str, int]:
        schema_ids = {}
        for name in dict.fromkeys(topic.type_name for topic in topics):
            definition, _ = typestore().generate_msgdef(name, ros_version=2)
            schema_ids[name] = self._mcap.register_schema(name, "ros2msg", definition.encode())
        return {
            topic.name: self._mcap.register_channel(
                topic.name, "cdr", schema_ids[topic.type_name], {"offered_qos_profiles": topic.qos}
            )
            for topic in topics
        }
