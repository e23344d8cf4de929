"""The one reader: a log of any kind and a scenario give tracks over time, with an account of every message.

with open_log(path) as source:
    scenario = source.scenario(reference, changes)
    log = source.read(Machine(scenario))
rate = log.tracks["rate"].whole()  # rate.t and rate.values
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from adcs_ros import files_read
from adcs_ros.errors import InputError, located
from adcs_ros.hosts.machine import Machine
from adcs_ros.logs import accounts, derived, strays
from adcs_ros.logs.accounts import Account
from adcs_ros.logs.bag import Bag, bag_files
from adcs_ros.logs.bag_streams import read_bag
from adcs_ros.logs.checks import check
from adcs_ros.logs.quantities import ATTITUDE, RATE, Layout
from adcs_ros.logs.sheets.matching import is_telemetry, wanted_names
from adcs_ros.logs.sheets.reading import read_sheets, sheet_files, users_files
from adcs_ros.logs.sheets.sheet import Sheet
from adcs_ros.logs.streams import Contents
from adcs_ros.logs.tracking import Ledger, of_quantity, of_signal
from adcs_ros.logs.tracks import Track, within
from adcs_ros.logs.wheel_signs import check_wheel_signs
from adcs_ros.ros.topics.messages import SECOND
from adcs_ros.ros.topics.timeline import tick_stamp
from adcs_ros.scenario import Scenario, keys, load
from adcs_ros.scenario.log import LogSettings
from adcs_ros.scenario.testbed import Testbed


@dataclass
class Log:
    """What a log holds, in SI and in the model's names, signs and axes.

    `tracks` has those that it gives of `attitude` (x y z w), `rate`, `<joint>.position`, `.velocity`, `.effort` and
    `.command`, and `sensors/<name>`. Times are nanoseconds from its start, and run on through each of `resets`.
    """

    tracks: dict[str, Track]
    accounts: list[Account]  # one for each topic or file
    resets: list[int]
    warnings: list[str]
    layout: Layout
    contents: Contents
    ledger: Ledger
    derived: set[str] = field(default_factory=set)  # the tracks that are differences of others, and no measurements

    def why_no(self, name: str) -> str:
        """For a track that is lacking, the likely cause and the mend."""
        return self.contents.hints.get(name, "")

    def keep_only(self, spans: np.ndarray) -> None:
        """Count as dropped what lies further than a sample from these spans of time."""
        fates = self.ledger.fates
        fates[fates == accounts.USED] = accounts.OUTSIDE
        for track in [*self.tracks.values(), *self.contents.signals.values()]:
            for rows in track.blocks():
                if ((spans[:, 0] <= rows["time"][0]) & (rows["time"][-1] <= spans[:, 1])).any():
                    fates[rows["message"]] = accounts.USED
                    continue
                near = [within(spans, rows["time"] + side * track.spacing) for side in (-1, 0, 1)]
                fates[rows["message"][np.any(near, axis=0)]] = accounts.USED


class LogSource(contextlib.ExitStack):
    """A bag or some CSV files, opened but not yet read. Use it in a `with`."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__()
        self.path = Path(path)
        with self._reading():
            parts = bag_files(self.path)
            self._files = parts or sheet_files(self.path)
            if not self._files:
                raise InputError(f"there is no bag here, and no CSV; {_what_to_give(self.path)}")
            for file in self._files:
                files_read.note(file)
            self.bag = self.enter_context(Bag(parts)) if parts else None

    @property
    def is_ours(self) -> bool:
        """Whether it is a bag that adcs_ros recorded. Its names are then the model's, and its stamps are the ticks."""
        return self.bag is not None and self.bag.own_scenario is not None

    def recorded(self, key: str) -> Any:
        """A key of the scenario in a bag of ours; None for any other log."""
        return keys.from_parameter_file(self.bag.own_scenario).get(key) if self.bag and self.bag.own_scenario else None

    def scenario(self, reference: str | None, changes: Mapping[str, Any]) -> Scenario:
        """The scenario named, or else the one that the bag holds, or that is saved beside a run's telemetry."""
        if reference:
            return load(reference, changes)
        if self._files[0].name == "telemetry.csv" and (saved := self._files[0].with_name("scenario.yaml")).is_file():
            return load(saved, changes)
        with located(file=str(self.path)):
            if self.bag is None or self.bag.own_scenario is None:
                damage = "".join(f" ({text})" for text in self.bag.warnings[:1]) if self.bag else ""
                raise InputError(
                    f"it holds no scenario{damage}; name one that has the model and the laws, with --scenario "
                    "(scenario:= for launch)"
                )
            return load(self.bag.own_scenario, changes)

    def read(self, machine: Machine, watch: Callable[[int], None] = lambda _: None) -> Log:
        """`watch` hears how many nanoseconds of a bag have been read, and may refuse more."""
        settings = machine.scenario.settings
        timeout = round(settings.testbed.stale_after(settings.step) * SECOND)
        mapping = settings.log or LogSettings()
        with self._reading():
            if self.bag is None:
                layout = Layout(machine, settings.testbed, mapping)
                files = [file for file in self._files if file.stat().st_size] or self._files
                sheets = [self._sheet(file, layout) for file in files]
                if is_telemetry(sheets[0]):
                    layout = Layout(machine, Testbed(), LogSettings())
                found = read_sheets(sheets, layout, timeout, tick_stamp(1, settings.step))
                found.warnings += strays.check_overlaps(found.streams)
                found.warnings += [f"{file.name} is empty" for file in self._files if file not in files]
            else:
                if self.is_ours and mapping == LogSettings.parse(self.recorded("log") or {}):
                    mapping = LogSettings()  # it was there when the bag was recorded, so it speaks of other logs
                layout = Layout(machine, Testbed() if self.is_ours else settings.testbed, mapping)
                found = read_bag(self.bag, layout, timeout, watch)
            found.warnings += self._passed_over()
            return _log(found, layout, timeout, self.is_ours)

    def _passed_over(self) -> list[str]:
        """A bag or a run's telemetry is read in place of the tables beside it."""
        known = [*self._files, self.path / "telemetry.csv"]
        names = [file.name for file in users_files(self.path, besides=known)] if self.path.is_dir() else []
        if not names:
            return []
        return [f"{self._files[0].name} is read, and not {', '.join(names[:6])}; for those, give a file or move them"]

    def _sheet(self, file: Path, layout: Layout) -> Sheet:
        with located(file=str(file)):
            return Sheet(file, layout.settings, wanted_names(layout))

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        with located(file=str(self.path)):
            try:
                yield
            except OSError as error:
                raise InputError(f"{error.filename or 'it'} cannot be read ({error.strerror})") from None


def open_log(path: str | os.PathLike[str]) -> LogSource:
    return LogSource(path)


def read_log(path: str | os.PathLike[str], scenario: Scenario) -> Log:
    """For when the scenario is known."""
    with open_log(path) as source:
        return source.read(Machine(scenario))


def _what_to_give(path: Path) -> str:
    if not path.exists():
        return "nothing has that name, so check the path"
    if path.is_dir() and (bags := [each for each in sorted(path.iterdir()) if each.is_dir() and bag_files(each)]):
        return f"give one of the bags in it, such as {bags[0]}"
    return "give a bag's folder or one of its files, a CSV file or a folder of them, or a folder of results"


def _log(found: Contents, layout: Layout, timeout: int, ours: bool) -> Log:
    ledger, stretch = Ledger(found.streams), not ours and layout.machine.scenario.settings.testbed.timeout is None
    tracks = ledger.tracks({name: of_quantity(found.streams, each) for name, each in layout.quantities.items()})
    mapped = {quantity.signal for quantity in layout.quantities.values()} | {"imu.fresh", *layout.quantities}
    if ours and layout.settings == LogSettings():
        mapped = {"command"}
    found.signals = ledger.tracks(
        {name: of_signal(stream, name) for stream in found.streams for name in stream.places if name not in mapped}
    )
    for track in [*tracks.values(), *found.signals.values()]:
        track.settle(timeout, stretch)
    every = [*(stream.account for stream in found.streams), *found.others]
    log = Log(tracks, every, found.resets, found.warnings, layout, found, ledger)
    if not tracks:
        cause = "; ".join(log.warnings) or f"of the rate: {log.why_no(RATE)}"
        raise InputError(f"it holds no reading for this scenario; {cause}")
    log.warnings += [text for account in every for text in account.warnings()]
    _note_gaps(log, ours)
    log.warnings += _rivals(found)
    for joint in () if ours else layout.machine.scenario.craft.joints:
        if (angles := tracks.get(f"{joint.name}.position")) and derived.wraps(angles):
            tracks[f"{joint.name}.position"] = derived.unwrapped(angles)
    log.warnings += (misfits := check(tracks, layout))
    if not ours:
        log.warnings += check_wheel_signs(tracks, layout) + strays.check_zeros(tracks)
        log.warnings += [] if misfits else strays.check_sizes(tracks, layout)  # a misfit names the unit more surely
    _derive(log)
    return log


def _note_gaps(log: Log, ours: bool) -> None:
    """A topic that starts late or ends early has a gap too. Attitudes and vectors come only when they are seen."""
    start, end = min(each.first for each in log.tracks.values()), max(each.last for each in log.tracks.values())
    for stream in log.contents.streams:
        own = [name for name in log.tracks if stream.holds(log.layout.quantities[name])]
        steady = [name for name in own if name != ATTITUDE and not name.startswith("sensors/")]
        for name in steady or ([] if ours else own):
            track = log.tracks[name]
            holes = np.concatenate([[start], track.spans().ravel(), [end]]).reshape(-1, 2)
            stream.account.add_gaps(holes[holes[:, 1] - holes[:, 0] > track.patience])
        if gaps := stream.account.gaps:
            first, last = max(gaps, key=lambda gap: gap[1] - gap[0])
            log.warnings.append(
                f"{stream.account.name}: {sum(high - low for low, high in gaps):.4g} s lost in {len(gaps):,} gap(s); "
                f"the longest is from t = {first:.6g} s to {'the end' if last == end / SECOND else f'{last:.6g} s'}"
            )


def _rivals(found: Contents) -> list[str]:
    """Two IMUs on one topic make one track, which jumps between them."""
    frames = {
        stream.account.name: sorted({frame for frame, _ in stream.publishers})
        for stream in found.streams
        if not any(names for _, names in stream.publishers)
    }
    return [
        f"{topic}: its messages are in several frames ({', '.join(map(repr, seen[:8]))}), but taken as one sensor's"
        for topic, seen in frames.items()
        if len(seen) > 1
    ]


def _derive(log: Log) -> None:
    tracks, made = log.tracks, {}
    if RATE not in tracks and ATTITUDE in tracks:
        made[RATE] = derived.rates(tracks[ATTITUDE], log.resets)
        log.warnings.append(f"the rate is taken from the change in attitude, as {log.why_no(RATE)}")
    names = [
        joint.name
        for joint in log.layout.machine.scenario.craft.joints
        if joint.moves and f"{joint.name}.position" in tracks and f"{joint.name}.velocity" not in tracks
    ]
    if names:
        made |= {f"{name}.velocity": derived.speeds(tracks[f"{name}.position"], log.resets) for name in names}
        log.warnings.append(
            f"the speeds of {', '.join(names)} are taken from their positions, as the log has none. An encoder that "
            "wraps must turn by less than half a turn between samples"
        )
    tracks |= {name: track for name, track in made.items() if len(track)}
    log.derived = made.keys() & tracks.keys()
