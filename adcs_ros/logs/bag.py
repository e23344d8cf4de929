"""Opens a bag: ROS 2 in MCAP or SQLite, or ROS 1; a folder or one file; compressed, split or cut short."""

from __future__ import annotations

import contextlib
import re
import struct
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import yaml

from adcs_ros.errors import InputError, RunError
from adcs_ros.logs.storage import mcap_format, ros1, sqlite
from adcs_ros.logs.storage.base import ZSTD_MAGIC, Batch, Storage, zstd
from adcs_ros.logs.storage.mcap import Mcap
from adcs_ros.ros.topics import messages
from adcs_ros.scenario import yaml_text

_ENDINGS = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd", ".bag", ".bag.active")
_MAGICS = (mcap_format.MAGIC, sqlite.MAGIC, ros1.MAGIC, ZSTD_MAGIC)


def bag_files(path: Path) -> list[Path]:
    """The parts of the bag at a path, in order; none if it is no bag."""
    if path.name == "metadata.yaml" and path.is_file():
        return bag_files(path.parent)
    if path.is_file():
        return [path] if path.name.lower().endswith(_ENDINGS) or _start(path).startswith(_MAGICS) else []
    for folder in filter(Path.is_dir, (path, path / "bag")):
        files = [file for file in folder.iterdir() if file.name.lower().endswith(_ENDINGS) and file.is_file()]
        files = [file for file in files if not file.name.startswith(".") and file.with_suffix("") not in files]
        if distinct := list({(file.stat().st_ino or file.name): file for file in sorted(files)}.values()):
            return sorted(distinct, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name))
    return []


class Bag(contextlib.ExitStack):
    """Use it in a `with`. `types` gives the message type of each topic."""

    def __init__(self, files: list[Path]) -> None:
        super().__init__()
        self.files = files
        self.warnings: list[str] = []
        self._listed = _metadata(files[0].parent)
        with contextlib.ExitStack() as undo, _reading():
            undo.push(self)
            self._parts = [self._open(file) for file in files if self._has_content(file)]
            self.types = {topic: name for part in self._parts for topic, name in part.types.items()}
            self.own_scenario = self._scenario()
            undo.pop_all()
        for part in self._parts:
            if part.cut_short:
                self.warnings.append(f"{part.name} was never closed, or is cut short; all that is whole in it is used")
        here = {file.name.removesuffix(".zstd") for file in files}
        if here & self._listed and (lacking := sorted(self._listed - here)):
            self.warnings.append(f"metadata.yaml lists parts that are not read: {', '.join(lacking)}")

    @property
    def writer(self) -> str:
        return self._parts[0].writer

    @property
    def counts(self) -> Counter[str]:
        """The messages of each topic, once `batches` has run to its end."""
        return sum((part.counts for part in self._parts), Counter())

    def named(self, name: str, type_name: str) -> list[str]:
        """The topics of a type that have this name: in the root namespace if one is there, or else in any."""
        fitting = [topic for topic, found in self.types.items() if found == type_name]
        exact = [topic for topic in fitting if topic.lstrip("/") == name.lstrip("/")]
        return exact or [topic for topic in fitting if topic.endswith(f"/{name}")]

    def batches(self, topics: Collection[str]) -> Iterator[Batch]:
        """The messages of some topics, those of each in the order recorded."""
        for part in self._parts:
            with _reading():
                yield from part.batches(topics)

    def _scenario(self) -> dict[str, Any] | None:
        """That which adcs_ros recorded in it. Others may use that topic's name for other text."""
        topics = self.named("scenario", messages.String.__msgtype__)
        batch = next(iter(self.batches(topics)), None) if topics else None
        if batch is None:
            return None
        text = messages.text(batch[0])
        return dict(yaml_text.parse(text)) if "ros__parameters" in text and "format_version" in text else None

    def _has_content(self, file: Path) -> bool:
        """A recorder that is killed as it starts a new part leaves that one empty."""
        if file.stat().st_size or file == self.files[0]:
            return True
        self.warnings.append(f"{file.name} is empty")
        return False

    def _open(self, file: Path) -> Storage:
        path, whole = self._unpacked(file) if _start(file).startswith(ZSTD_MAGIC) else (file, True)
        start = _start(path)
        if start.startswith(mcap_format.MAGIC):
            part: Storage = Mcap(path, file.name)
        elif start.startswith(sqlite.MAGIC):
            part = sqlite.Sqlite(path, file.name, self._scratch())
        elif start.startswith(ros1.MAGIC):
            part = ros1.Ros1(path, file.name)
        else:
            why = "is damaged, or is no bag: it does not start as MCAP, SQLite or ROS 1 do" if start else "is empty"
            why = why if whole else "is cut short before its first block"
            raise InputError(f"it cannot be read, as {file.name} {why}")
        part.cut_short |= not whole
        return part

    def _unpacked(self, file: Path) -> tuple[Path, bool]:
        """A copy of a compressed file, and whether it is all there."""
        path = self._scratch() / file.stem
        try:
            with zstd.open(file) as source, path.open("wb") as target:
                while data := source.read1(1 << 17):
                    target.write(data)
        except EOFError:
            return path, False
        except zstd.ZstdError as error:
            raise InputError(f"{file.name} is damaged ({error}). Copy it again from where it was recorded") from None
        except OSError as error:
            raise RunError(f"cannot unpack {file} ({error.strerror}); point TMPDIR at more space") from None
        return path, True

    def _scratch(self) -> Path:
        return Path(self.enter_context(tempfile.TemporaryDirectory()))


def _start(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(16)


def _metadata(folder: Path) -> set[str]:
    """The parts that metadata.yaml lists. Nothing else is taken from it, so it may be empty, broken or gone."""
    try:
        about = yaml.safe_load((folder / "metadata.yaml").read_bytes())["rosbag2_bagfile_information"]
        return {Path(name).name.removesuffix(".zstd") for name in about["relative_file_paths"]}
    except (OSError, yaml.YAMLError, TypeError, KeyError):
        return set()


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    """A bag with no checksums shows its damage as errors of many kinds."""
    from rosbags.serde import SerdeError

    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError, struct.error, SerdeError) as error:
        reason = str(error).rstrip(".")[:200] or type(error).__name__
        if isinstance(error, struct.error):
            reason = "a record is shorter than it says"
        raise InputError(f"it is damaged, and cannot be read ({reason}). Copy it again from its source") from None
