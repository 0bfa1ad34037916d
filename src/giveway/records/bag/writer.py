"""Writes a rosbag2 in MCAP storage that a kill or a full disk leaves readable."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from giveway.files import InputError
from giveway.records.bag.contents import Topic
from giveway.records.bag.mcap_writer import McapWriter
from giveway.records.bag.metadata import METADATA_FILE, Extent, metadata_text

_FLUSH_EVERY_NS = 500_000_000
_METADATA_EVERY_NS = 5_000_000_000
# A file's index stays in memory until the file ends, and grows with every flush.
_NEW_FILE_EVERY_NS = 900_000_000_000


class Rosbag2Writer:
    """Takes CDR bytes on the topics that it was given. Once open, it raises no OSError.

    When the disk fails it, `error` says so and later messages are dropped.
    """

    def __init__(self, folder: Path, topics: Iterable[Topic]) -> None:
        self.folder = folder
        self.error: str | None = None
        self._topics = {topic.name: topic for topic in topics}
        self._extents: dict[str, Extent] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if any(folder.iterdir()):
                raise InputError(f"{folder}: is not empty, and a bag is never overwritten")
            self._file, self._extent = self._new_file()
        except OSError as error:
            raise InputError(f"{folder}: cannot hold a bag: {error.strerror}") from None
        self._counts = dict.fromkeys(self._topics, 0)
        self._flushed_ns = 0
        self._described_ns: int | None = None
        self._open = True

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        """Add a message. It is on disk within half a second, as later messages count time."""
        if not self._extent.count:
            self._flushed_ns = time_ns
        elif abs(time_ns - self._flushed_ns) >= _FLUSH_EVERY_NS:
            self.flush()
            self._flushed_ns = time_ns
        if self._extent.count and time_ns - self._extent.first_ns >= _NEW_FILE_EVERY_NS:
            self._split()
        if self.error or not self._open:
            return
        self._file.write(topic, time_ns, data)
        self._extent.add(time_ns)
        self._counts[topic] += 1

    def flush(self) -> None:
        """Put all messages so far on disk. A live recorder calls this on a timer."""
        if self.error or not self._extent.count or not self._open:
            return
        last_ns = self._flushed_ns = self._extent.last_ns
        try:
            self._file.flush()
        except OSError as error:
            self._fail(error)
            return
        if self._described_ns is None or last_ns - self._described_ns >= _METADATA_EVERY_NS:
            self._write_metadata()

    def close(self) -> None:
        """Add the index and the final counts."""
        if not self._open:
            return
        self.flush()
        self._open = False
        self._file.close(with_index=not self.error)
        if not self.error:
            self._write_metadata()

    def _new_file(self) -> tuple[McapWriter, Extent]:
        name = f"bag_{len(self._extents)}.mcap"
        file = McapWriter(self.folder / name, self._topics.values())
        return file, self._extents.setdefault(name, Extent())

    def _split(self) -> None:
        self.flush()
        if self.error or not self._open:
            return
        full = self._file
        try:
            self._file, self._extent = self._new_file()
        except OSError as error:
            self._fail(error)
            return
        full.close(with_index=True)
        # Players find a file only through the metadata, so the next flush must name it.
        self._described_ns = None

    def _write_metadata(self) -> None:
        """Renamed into place, so that a failure leaves the older one, with its lower counts."""
        self._described_ns = self._extent.last_ns
        counts = {self._topics[name]: count for name, count in self._counts.items()}
        draft = self.folder / f".{METADATA_FILE}"
        try:
            draft.write_text(metadata_text(self._extents, counts))
            draft.replace(self.folder / METADATA_FILE)
        except OSError:
            with suppress(OSError):
                draft.unlink()

    def _fail(self, error: OSError) -> None:
        whole = Extent.covering(self._extents.values())
        seconds = (whole.last_ns - whole.first_ns) / 1e9
        self.error = f"{self.folder}: recording stopped after {seconds:.1f} s: {error.strerror}"
