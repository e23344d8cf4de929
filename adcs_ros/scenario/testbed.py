"""How the laws meet hardware, live or in a bag."""

from __future__ import annotations

from typing import Literal

from adcs_ros.schema import Spec, attitude, named, plugin, scalar, setting

_TOPIC = r"^(/?[A-Za-z_]\w*)(/[A-Za-z_]\w*)*$"


class RigTopics(Spec):
    """What the rig calls its topics."""

    imu: str = setting("The rig's Imu.", "imu", pattern=_TOPIC)
    joint_states: str = setting("The rig's measured JointState.", "joint_states", pattern=_TOPIC)
    joint_commands: str = setting("The JointState that the rig obeys.", "joint_commands", pattern=_TOPIC)


class RigJoint(Spec):
    """How one of the model's joints appears on the rig."""

    name: str = setting("Its name in the rig's messages; default: the model's.", "", max_length=200)
    reversed: bool = setting("The rig counts it the other way round.", False)
    command: Literal["model", "speed"] = setting(
        "`speed` for a wheel whose drive takes a speed: the torque is integrated into one.", "model"
    )


class Testbed(Spec):
    """How the laws meet hardware: on a testbed, and when its bag is replayed."""

    timeout: float | None = scalar(
        "s", "Readings or commands older than this are stale; default: 0.25 s, or 5 steps if longer.", None, above=0
    )
    topics: RigTopics = plugin(RigTopics, "What the rig calls its topics.", {})
    joints: dict[str, RigJoint] = named(RigJoint, "By the model's name, the joints that differ on the rig.")
    imu_mounting: tuple[float, ...] | None = attitude(
        "Attitude of the IMU's axes in the body; default: the same axes.", None
    )
    layout: Literal["full", "packed"] = setting(
        "With both kinds of command in a message, `full` puts NaN where a joint takes the other; `packed` leaves "
        "those out, as topic_based_ros2_control does.",
        "full",
    )

    def stale_after(self, step: float) -> float:
        """The timeout in force, in seconds."""
        return float(self.timeout or max(0.25, 5 * step))
