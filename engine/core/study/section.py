"""The base of every part of the study file, and how its faults are worded."""

import datetime as dt
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from engine.core.errors import InputError, suggestion

Word = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int | float) else value)]
"""A cell's text. A study may write it as a number."""
Positive = Annotated[float, Field(gt=0, lt=1e100)]
Amount = Annotated[float, Field(ge=0, lt=1e15)]


def _in_this_era[T: dt.date](when: T) -> T:
    if not 1900 <= when.year <= 2200:
        raise ValueError(f"the year {when.year} cannot be planned for. Give a date from 1900 to 2200.")
    return when.replace(tzinfo=None) if isinstance(when, dt.datetime) else when


def moment(when: dt.date) -> dt.datetime:
    """A date as its midnight; a time as it is."""
    return when if isinstance(when, dt.datetime) else dt.datetime.combine(when, dt.time())


Day = Annotated[dt.date, AfterValidator(_in_this_era)]
Moment = Annotated[dt.date | dt.datetime, AfterValidator(_in_this_era)]
Chance = Annotated[float, Field(gt=0, lt=1)]


class Section(BaseModel):
    """A part of the study file: frozen, and strict about its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, dict) and cls.model_config["extra"] == "forbid":
            known = cls.model_fields
            if unknown := [key for key in values if key not in known]:
                raise ValueError(" ".join(f'"{key}" is not a key. {suggestion(key, known)}' for key in unknown))
        return values

    @classmethod
    def checked(cls, values: Any, place: str = "") -> Self:
        """The section from plain values, or an `InputError` that names each bad key after `place`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(*dict.fromkeys(_problem(place, detail) for detail in error.errors())) from None

    def changed(self, **changes: Any) -> Self:
        """A checked copy with other values for some keys."""
        return self.checked({**self.__dict__, **(self.model_extra or {}), **changes})


def _problem(place: str, detail: ErrorDetails) -> str:
    # Pydantic puts the names of a union's members in the path; they mean nothing to the user.
    keys = [str(key) for key in detail["loc"] if isinstance(key, str) and not _is_type_name(key)]
    where = ", ".join(filter(None, [place, ".".join(keys)]))
    if detail["type"] == "value_error":
        cause = detail["msg"].removeprefix("Value error, ")
    elif detail["type"] == "missing":
        cause = "this is required. Add it."
    else:
        wanted = detail["msg"].replace("Input should", "It should").split(" or instance of")[0]
        cause = f"{detail['input']!r} cannot be used. {wanted.replace('tuple', 'list').replace('dictionary', 'table')}."
    return f"{where}: {cause}" if where else cause


def _is_type_name(key: str) -> bool:
    return key in {"float", "str", "date", "datetime"} or key.startswith(
        ("<", "function-", "constrained-", "tuple[", "dict[")
    )
