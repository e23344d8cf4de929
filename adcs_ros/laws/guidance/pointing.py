"""Targets that point a body axis at something: nadir, the Sun, or places on the ground."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import ClassVar

import casadi as ca

from adcs_ros.components.orbit import earth
from adcs_ros.errors import InputError
from adcs_ros.laws.guidance.attitude import latest, require_distinct
from adcs_ros.laws.guidance.base import Guidance, local_frame
from adcs_ros.maths import rotation
from adcs_ros.maths.linear import clip
from adcs_ros.sampled import Tick
from adcs_ros.schema import Number, Numbers, Spec, direction, named, scalar


class Pointing(Guidance):
    """Puts one body axis on a line of sight, and a second as near as it can to another direction."""

    axis: Numbers = direction("The body axis to point.", (0, 0, 1))
    second_axis: Numbers = direction("The body axis that fixes the turn about the first; z if `axis` is x.", (1, 0, 0))

    @abstractmethod
    def directions(self, tick: Tick) -> tuple[ca.SX, ca.SX]:
        """The line of sight and the second direction, inertial and of any length."""

    def verify(self) -> None:
        if abs(sum(a * b for a, b in zip(self.axis, self.second_axis, strict=True))) > math.cos(0.01):
            if "second_axis" in self.model_fields_set:
                raise InputError("it is parallel to `axis`; choose one across it", "second_axis")
            vars(self)["second_axis"] = (0.0, 0.0, 1.0)  # frozen, so this default is filled in directly

    def pointing(self, tick: Tick) -> ca.SX:
        body = _triad(self.axis, self.second_axis)
        return rotation.multiply(_triad(*self.directions(tick)), rotation.conjugate(body))


def _triad(first: ca.SX, second: ca.SX) -> ca.SX:
    z, y = rotation.normalised(first), rotation.normalised(ca.cross(first, second))
    return rotation.from_axes(ca.cross(y, z), y, z)


class Nadir(Pointing):
    """`axis` to the Earth's centre, `second_axis` along the flight direction."""

    type_name: ClassVar[str] = "nadir"

    def directions(self, tick: Tick) -> tuple[ca.SX, ca.SX]:
        return -tick.world("position"), tick.world("velocity")

    def frame_attitude(self, tick: Tick) -> ca.SX:
        return local_frame(tick)


class Sun(Pointing):
    """`axis` to the Sun, in eclipse too; `second_axis` toward celestial north."""

    type_name: ClassVar[str] = "sun"

    def directions(self, tick: Tick) -> tuple[ca.SX, ca.SX]:
        return tick.world("sun"), ca.SX([0, 0, 1])


class Site(Spec):
    """A place on the WGS 84 ellipsoid."""

    latitude: Number = scalar("rad", "Geodetic latitude.", at_least=-1.5708, at_most=1.5708)
    longitude: Number = scalar("rad", "Longitude, east positive.")
    height: Number = scalar("m", "Height above the ellipsoid.", 0.0)
    at: Number = scalar("s", "When to turn to it.", 0.0, at_least=0)

    def zenith(self, angle: ca.SX) -> ca.SX:
        """The inertial normal of the ellipsoid, when the Earth has turned by `angle`."""
        out, turn = ca.cos(self.latitude), self.longitude + angle
        return ca.vertcat(out * ca.cos(turn), out * ca.sin(turn), ca.sin(self.latitude))


class Ground(Nadir):
    """`axis` to each site in turn, whether or not it is in view, and to nadir before the first."""

    type_name: ClassVar[str] = "ground"

    sites: dict[str, Site] = named(Site, "The places by name, each with its time.")
    min_elevation: Number = scalar(
        "rad", "A site is visible while the craft is this far above its horizon.", 0.0, at_least=-0.5, below=1.5708
    )

    def verify(self) -> None:
        super().verify()
        if not self.sites:
            raise InputError("give at least one, as in {home: {latitude: 52 deg, longitude: 4 deg}}", "sites")
        require_distinct(self.sites, "sites")

    def directions(self, tick: Tick) -> tuple[ca.SX, ca.SX]:
        down, ahead = super().directions(tick)
        angle = tick.world("earth_angle", 1)
        places = [
            (site.at, earth.site(site.latitude, site.longitude, site.height, angle)) for site in self.sites.values()
        ]
        place = latest(tick, ca.SX.zeros(3), places)
        sight = place + down
        zenith = latest(tick, ca.SX.zeros(3), [(site.at, site.zenith(angle)) for site in self.sites.values()])
        tick.report("site_elevation", ca.asin(clip(-ca.dot(sight, zenith) / ca.norm_2(sight), -1, 1)))
        return sight, ahead
