"""What a run asks of the craft: peaks and integrals of torque, rate, momentum and power."""

from __future__ import annotations

from collections.abc import Mapping

import casadi as ca

from adcs_ros.components.bodies.mount import EXERTED, STORED
from adcs_ros.maths.series import with_series
from adcs_ros.program.measuring.tallies import latest, peak, since, total
from adcs_ros.program.plant import JOINT_FIELDS, Plant
from adcs_ros.sampled import Bus, Tick


def actual(plant: Plant) -> dict[str, ca.SX]:
    """The actuators under the tick's command, by signal."""
    now = {f"actual.{field}": plant.joints(field) for field in JOINT_FIELDS}
    for name, output in (("torque", EXERTED), ("momentum", STORED)):
        now[f"actual.{name}"] = ca.SX.zeros(3) + plant.total(output, plant.craft.actuators)
    now["actual.power"] = _power(plant, now["actual.velocity"], now["actual.effort"])
    if plant.craft.steerable:
        measure = plant.craft.singularity(now["actual.position"], now["actual.velocity"])
        (now["actual.singularity"],) = with_series([measure])
    return now | {"actual.total_momentum": plant.totals["momentum"], "actual.state": plant.state}


def loads(plant: Plant, now: Mapping[str, ca.SX]) -> dict[str, ca.SX]:
    """All that has a record kept of it. The rate and the momentum are squared, which spares a root on each tick."""
    found = {
        "torque": ca.norm_2(now["actual.torque"]),
        "rate": ca.sumsqr(plant.outputs[plant.body, "rate"]),
        "momentum": ca.sumsqr(now["actual.momentum"]),
        "power": now["actual.power"],
        "velocities": ca.fabs(now["actual.velocity"]),
        "efforts": ca.fabs(now["actual.effort"]),
    }
    if isinstance(electrical := plant.total("electrical_power"), ca.SX):
        found["electrical"] = electrical
    return found


class Demands:
    """The tallies, and the `results` that read them."""

    def __init__(self, tick: Tick, bus: Bus, plant: Plant, now: Mapping[str, ca.SX]) -> None:
        count, power, at_tick = len(plant.craft.joints), now["actual.power"], loads(plant, now)
        # The readings still show the last command, so they give the power at the end of the period just past.
        ending = _power(plant, bus.signal("true.joint.velocity", count), bus.signal("joint.effort", count))
        at_tick["power"] = ca.fmax(power, ending)
        self.peaks = peaks = {name: peak(tick, name, value) for name, value in at_tick.items()}
        period = tick.dt * ca.logic_not(tick.first)
        self.torque = latest(tick, "last_torque", at_tick["torque"])
        self.results = {
            "effort": total(tick, "effort", period * self.torque),
            "peak_torque": peaks["torque"],
            "peak_rate": ca.sqrt(peaks["rate"]),
            "peak_momentum": ca.sqrt(peaks["momentum"]),
            "peak_power": peaks["power"],
            "energy": total(tick, "energy", period * (latest(tick, "last_power", power) + ending) / 2),
            "joints.peak_velocity": peaks["velocities"],
            "joints.peak_effort": peaks["efforts"],
            "joints.peak_command": peak(tick, "commands", ca.fabs(bus.signal("command", count))),
            "joints.detected_at": since(tick, "detected", bus.signal("fault.flag", count) != 0),
        }
        if "electrical" in peaks:
            self.results["peak_electrical_power"] = peaks["electrical"]
            self.results["electrical_energy"] = latest(tick, "supplied", plant.total("supplied"))
        for name in ("impulse", "propellant"):
            if isinstance(spent := plant.total(name, plant.craft.actuators), ca.SX):
                self.results[name] = latest(tick, name, spent)
        if "report.shortfall" in bus.signals:
            self.results["peak_shortfall"] = peak(tick, "shortfall", bus.signal("report.shortfall"))
        self.nearing_singularity = ca.SX(0)
        if "actual.singularity" in now:
            self._add_singularity(tick, now["actual.singularity"], bool(plant.craft.gimbals))

    def between(self, plant: Plant) -> list[tuple[ca.SX, ca.SX]]:
        """The memory that the plant changes between ticks, and its new values."""
        now = actual(plant)
        changes = [(self.peaks[name], ca.fmax(self.peaks[name], load)) for name, load in loads(plant, now).items()]
        if plant.craft.gimbals and "actual.singularity" in now:
            least = self.results["min_singularity"]
            changes.append((least, ca.fmin(least, now["actual.singularity"])))
        return changes

    def _add_singularity(self, tick: Tick, measure: ca.SX, varies: bool) -> None:
        self.results["min_singularity"] = least = tick.memory("singularity")
        tick.remember("singularity", ca.fmin(measure, ca.if_else(tick.first, ca.inf, least)))
        if varies:
            last = latest(tick, "last_singularity", measure)
            # At the pace of the last period, it would reach zero within the next two.
            self.nearing_singularity = latest(tick, "nearing_singularity", 3 * measure < 2 * last)


def _power(plant: Plant, velocity: ca.SX, effort: ca.SX) -> ca.SX:
    return ca.norm_1(velocity * effort) if plant.craft.joints else ca.SX(0)
