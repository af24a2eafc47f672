"""Wind, and directions as people give them."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass

from .errors import InputError

_COMPASS_ROSE = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
COMPASS_POINTS = {name: 22.5 * step for step, name in enumerate(_COMPASS_ROSE.split())}


@dataclass(frozen=True, init=False)
class Wind:
    """A steady wind, as a weather report gives it.

    Parameters
    ----------
    speed
        Metres a second, zero or more.
    from_deg
        Where it blows from, in degrees clockwise from true north, or a compass point such as "WNW".

    Examples
    --------
    >>> pg.Wind(8, "WNW")
    Wind(speed=8.0, from_deg=292.5)
    """

    speed: float
    from_deg: float

    def __init__(self, speed: float | str, from_deg: float | str) -> None:
        metres_a_second = _finite(speed)
        if metres_a_second is None or metres_a_second < 0:
            raise InputError(f"The wind speed is {speed!r}. Give it in m/s, zero or more.")
        degrees = _finite(COMPASS_POINTS.get(str(from_deg).strip().upper(), from_deg))
        if degrees is None:
            raise InputError(
                f"The wind direction is {from_deg!r}. Give where it blows from, "
                "in degrees from true north or as a compass point such as WNW."
            )
        object.__setattr__(self, "speed", metres_a_second)
        object.__setattr__(self, "from_deg", degrees % 360)

    def __str__(self) -> str:
        return f"{self.speed:g}@{self.from_deg:g}"


def as_winds(given: object) -> tuple[Wind, ...]:
    """None, a Wind, the text SPEED@FROM, or a list of those, as distinct winds in their order."""
    if given is None:
        return ()
    several = given if isinstance(given, list | tuple) else [given]
    return tuple(dict.fromkeys(_as_wind(one) for one in several))


def as_rose(given: object) -> tuple[Wind, ...]:
    """Like `as_winds`, and a bare speed stands for that speed from each of eight directions."""
    winds: list[object] = []
    for one in given if isinstance(given, list | tuple) else [] if given is None else [given]:
        is_speed = isinstance(one, numbers.Real) or (isinstance(one, str) and "@" not in one)
        winds += [Wind(str(one), degrees) for degrees in range(0, 360, 45)] if is_speed else [one]
    return as_winds(winds)


def _as_wind(given: object) -> Wind:
    if isinstance(given, Wind):
        return given
    if isinstance(given, str) and given.count("@") == 1:
        return Wind(*given.split("@"))
    raise InputError(
        f"The wind is {given!r}. Give SPEED@FROM, such as 8@270, or in Python Wind(speed=8, from_deg=270)."
    )


def _finite(value: float | str) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError):
        return None
    return number if math.isfinite(number) else None
