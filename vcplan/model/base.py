"""What all records of the input files have in common."""

import unicodedata
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StringConstraints,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from vcplan.model.errors import InputError, Key, Origin, suggestion

KMH_PER_MPS = 3.6
HOUR_S = 3600
FORMAT = 1


def printable(text: str) -> str:
    """Refuse control characters, which would break out of a table cell or a terminal line."""
    if any(unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") for char in text):
        raise InputError(
            f"{text!r} holds a line break or control character.", "Write it as one line of text."
        )
    return text


def one_of(expected: str) -> WrapValidator:
    """Give a value with several allowed forms one error, not one for each form."""

    def validate(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise InputError(f"cannot use {value!r:.60} here.", f"Give {expected}.") from None

    return WrapValidator(validate)


Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200),
    AfterValidator(printable),
]
Position = Annotated[float, Field(ge=-20_000_000, le=20_000_000)]
Speed = Annotated[float, Field(ge=5, le=600)]
Duration = Annotated[float, Field(ge=0, le=3600)]
Units = Annotated[int, Field(ge=1, le=20)]
Cycles = Annotated[int, Field(ge=1, le=200)]
Supplement = Annotated[float, Field(ge=0, le=1)]


class Record(BaseModel):
    """A frozen record that refuses unknown keys with a suggestion."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key, value in data.items():
            if key not in known:
                # In {at_m: 1,5} YAML reads the 5 as a key of its own.
                comma = value is None and str(key).isdigit()
                remedy = "Write numbers with a decimal point and no commas."
                raise InputError(
                    f"unknown key {key!r}.",
                    remedy if comma else suggestion(str(key), known),
                    key=(key,),
                )
        return data


class Document(Record):
    """The top record of a file. It can point at its own lines long after it was read."""

    format: int = FORMAT
    _origin: Origin = PrivateAttr(default_factory=Origin)

    @field_validator("format")
    @classmethod
    def _readable(cls, version: int) -> int:
        if version != FORMAT:
            raise InputError(
                f"this vcplan reads format {FORMAT}, not {version}.",
                f"Write format: {FORMAT}, or upgrade vcplan if a later one wrote the file.",
            )
        return version

    @property
    def origin(self) -> Origin:
        return self._origin

    def remember(self, origin: Origin) -> None:
        self._origin = origin

    def error(self, key: Key, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self._origin.place(key), key)


def require_unique(names: Iterable[str], what: str, key: str) -> None:
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(
                f"{what} {name} is used twice.", "Give each its own.", key=(key, index)
            )
        seen.add(name)
