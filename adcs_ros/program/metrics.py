"""Metrics, gathered inside the loop so that they see every tick, and what lies between, whatever is logged."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import casadi as ca

from adcs_ros.laws.estimation.base import PassThrough
from adcs_ros.maths import rotation, series
from adcs_ros.program.measuring.between import Between
from adcs_ros.program.measuring.demands import Demands, actual
from adcs_ros.program.measuring.response import Response
from adcs_ros.program.measuring.stays import Stays, is_plain
from adcs_ros.program.measuring.symptom_counts import symptoms
from adcs_ros.program.measuring.validity import validity
from adcs_ros.program.plant import Plant
from adcs_ros.sampled import Bus, Tick


class Metrics:
    """`measure` follows each tick's command, and `gate` and `retrace` follow the integrator.

    `finish` turns the tallies into `metric.*` and `targets.*` at the end.
    """

    def __init__(self, bus: Bus, sections: Mapping[str, Any], plant: Plant) -> None:
        signal, band = bus.signal, sections["metrics"].settling_band
        offset = rotation.multiply(rotation.conjugate(signal("target.attitude", 4)), signal("true.attitude", 4))
        error, now, tick = rotation.angle(offset, series.atan2), actual(plant), Tick(bus, "metrics")
        whole = Response(tick, error, band, tick.reached(sections["steady_from"]))
        demands = Demands(tick, bus, plant, now)
        results = {f"metric.{name}": value for name, value in (whole.results | demands.results).items()}
        self.measure = tick.steps(now | {"actual.error": error})
        responses, aim = [whole], ca.SX(1)
        if sections["aims"] and not is_plain(sections["aims"]):
            stays = Stays(bus, sections)
            changing, tally, response = stays.follow(signal("actual.error"), stays.steady())
            self.measure = [*changing, *self.measure, tally]
            responses, aim = [whole, response], signal("actual.aim")
            results |= stays.results()
        else:
            results |= {f"targets.{name}": value for name, value in whole.results.items()}
            results |= {"targets.stays": 1, "targets.start": 0, "targets.end": tick.time}
        if sections["sensors"] or not isinstance(sections["estimator"], PassThrough):
            self.measure += validity(bus)
        self.finish = [bus.step(results)]

        steady = responses[-1].steady
        between = Between(bus, sections, plant, responses, demands, offset)
        counting = symptoms(bus, plant.craft, offset, band, demands.peaks["torque"])
        self.gate = [bus.step({"symptoms.due": steady}), *between.gate(aim, steady), counting]
        self.retrace, self.constants = between.retrace()
