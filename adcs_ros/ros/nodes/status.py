"""The source's heartbeat, by which the laws know when to exit."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from adcs_ros.ros import messages

TOPIC = "run_status"
PERIOD = 0.25  # seconds
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Status:
    run: str  # tells one source from another
    state: str  # running, finished or failed

    def encode(self) -> bytes:
        return messages.encode(messages.String(json.dumps({"format_version": FORMAT_VERSION, **asdict(self)})))

    @classmethod
    def decode(cls, data: bytes) -> Status | None:
        """None for a message that is no status."""
        try:
            note = json.loads(messages.text(data))
            return cls(str(note["run"]), str(note["state"]))
        except (ValueError, KeyError, TypeError):
            return None
