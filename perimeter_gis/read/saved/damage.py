"""The one way in which a saved plan is refused."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyproj.exceptions import ProjError
from shapely.errors import ShapelyError

from ...errors import InputError
from ..formats.opening import unopenable

_CHECK_IT = "Check it as it stands, with `check`"


class Damage(Exception):
    """Its text says what is wrong with a saved plan."""


class Edit(Exception):
    """Its text says what was changed in a saved plan."""


@contextmanager
def damage_explained(path: Path | str, can_be_checked: bool = True) -> Iterator[None]:
    """Turns whatever goes wrong in reading a plan into an InputError that names its file."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise unopenable(str(error.filename or path), error) from error
    except Edit as edit:
        message = f"{path} was edited after it was planned: {edit}. Its verdict no longer holds. {_CHECK_IT}."
        raise InputError(message) from None
    except Damage as damage:
        cure = f"{_CHECK_IT}, or copy or solve it again" if can_be_checked else "Mend that, or copy or solve it again"
        raise InputError(f"{path} is damaged, or was edited: {damage}. {cure}.") from None
    except (
        *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError),
        *(ShapelyError, ProjError),
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"{path} is damaged, or was edited: {cause}. Copy it again, or solve it again.") from error
