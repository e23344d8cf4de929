"""What a Monte Carlo campaign varies."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import PlainValidator

from adcs_ros.errors import InputError
from adcs_ros.schema import Spec, named, plugin, scalar, setting
from adcs_ros.schema.fields import declare
from adcs_ros.schema.readers import Reader
from adcs_ros.schema.units import split, to_si


class Spread(Spec):
    """How far a value strays. Subclasses give it a unit."""

    sigma: float | None = None
    within: float | None = None

    def verify(self) -> None:
        if (self.sigma is None) == (self.within is None):
            raise InputError("give either `sigma`, for a normal spread, or `within`, for a uniform one")


class ShareSpread(Spread):
    """A factor on a value."""

    sigma: float | None = scalar(
        "", "Standard deviation of the factor's logarithm, as `5 %`.", None, at_least=0, at_most=2
    )
    within: float | None = scalar("", "The factor is uniform within this of one.", None, at_least=0, below=1)


class AngleSpread(Spread):
    """A random rotation."""

    sigma: float | None = scalar("rad", "Standard deviation about each axis.", None, at_least=0)
    within: float | None = scalar("rad", "The rotation vector is uniform in a ball of this radius.", None, at_least=0)


class RateSpread(Spread):
    """A rate that is added on each axis."""

    sigma: float | None = scalar("rad/s", "Standard deviation.", None, at_least=0, degrees=True)
    within: float | None = scalar("rad/s", "Uniform within this, either way.", None, at_least=0, degrees=True)


class FieldSpread(Spread):
    """A magnetic field that is added on each axis."""

    sigma: float | None = scalar("T", "Standard deviation.", None, at_least=0)
    within: float | None = scalar("T", "Uniform within this, either way.", None, at_least=0)


class TimeSpread(Spread):
    """A time that is added."""

    sigma: float | None = scalar("s", "Standard deviation.", None, at_least=0)
    within: float | None = scalar("s", "Uniform within this, either way.", None, at_least=0)


class _AsTyped(Reader):
    """Keeps a number's unit, which is checked once the key that it belongs to is known."""

    def read(self, value: Any) -> Any:
        number, unit = split(value)
        super().read(number)
        return value if unit else to_si(value, "")

    def shape(self) -> str:
        return "number in the key's unit"


def _read_choices(value: Any) -> tuple[str, ...]:
    """All as text, as a ROS parameter file has no mixed lists."""
    if not isinstance(value, list | tuple) or not all(isinstance(item, str | int | float) for item in value):
        raise InputError("expected a flat list of names or numbers, as [rw1, rw2]")
    return tuple(str(item).lower() if isinstance(item, bool) else str(item) for item in value)


class KeyDispersion(Spec):
    """Varies one key of the scenario."""

    key: str = setting("The dotted key, as `truth.rw1.max_torque` or `controller.kp`.")
    sigma: float | str | None = declare(
        _AsTyped(at_least=0), "Normal about its value; in %, a log-normal factor on it.", None
    )
    within: float | str | None = declare(_AsTyped(at_least=0), "Uniform within this of its value; may be in %.", None)
    low: float | str | None = declare(_AsTyped(), "Uniform from this to `high`, whatever its value.", None)
    high: float | str | None = declare(_AsTyped(), "The other end.", None)
    choices: Annotated[tuple[str, ...], PlainValidator(_read_choices)] = setting("Equally likely values.", ())

    def verify(self) -> None:
        given = [key for key in ("sigma", "within", "low", "high", "choices") if getattr(self, key) not in (None, ())]
        if given not in (["sigma"], ["within"], ["low", "high"], ["choices"]):
            raise InputError("give one of `sigma`, `within`, `choices`, or `low` with `high`")


class Dispersions(Spec):
    """What `adcs montecarlo` varies. Each case also has its own seed for the sensors' noise."""

    inertia: ShareSpread | None = plugin(ShareSpread, "Each principal moment of the true body.", None)
    principal_axes: AngleSpread | None = plugin(AngleSpread, "Turns the true body's principal axes.", None)
    misalignment: AngleSpread | None = plugin(AngleSpread, "Turns each true actuator on its mount.", None)
    attitude: AngleSpread | None = plugin(AngleSpread, "Turns the initial attitude.", None)
    random_attitude: bool = setting("Starts from any attitude, all equally likely.", False)
    rate: RateSpread | None = plugin(RateSpread, "Adds to the initial rate.", None)
    noise: ShareSpread | None = plugin(ShareSpread, "Each sensor's true noise and bias walk.", None)
    gyro_bias: RateSpread | None = plugin(RateSpread, "Adds to the gyro's true bias.", None)
    magnetometer_bias: FieldSpread | None = plugin(FieldSpread, "Adds to each magnetometer's true bias.", None)
    scale_factor: ShareSpread | None = plugin(ShareSpread, "Each axis of the true gyro and magnetometers.", None)
    sensor_misalignment: AngleSpread | None = plugin(AngleSpread, "Turns each true sensor on its mount.", None)
    fault_time: TimeSpread | None = plugin(TimeSpread, "Moves each fault in time, but not before zero.", None)
    fault_size: ShareSpread | None = plugin(ShareSpread, "Each fault's loss of effectiveness, offset or bias.", None)
    other: dict[str, KeyDispersion] = named(KeyDispersion, "Dispersions of any other keys, by name.")

    def verify(self) -> None:
        if self.random_attitude:
            self.refuse(("attitude",), "beside random_attitude")
        seen: dict[str, str] = {}
        for name, entry in self.other.items():
            if seen.setdefault(entry.key, name) != name:
                raise InputError(f"'{seen[entry.key]}' varies the same key; keep one", f"other.{name}.key")
