"""What all records of the input files have in common."""

import os
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from vcplan.model.errors import InputError, Key, Origin, suggestion
from vcplan.model.validation import first_problem

KMH_PER_MPS = 3.6
GRAVITY_MPS2 = 9.80665
HOUR_S = 3600
DAY_S = 86_400
EARTH_RADIUS_M = 6_371_000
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

    def validate(value: Any, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        try:
            return handler(value)
        except ValidationError:
            where = f"here, for {info.field_name}" if info.field_name else "here"
            raise InputError(f"cannot use {value!r:.60} {where}.", f"Give {expected}.") from None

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
Driving = Literal["cruise", "coast"]  # how a leg spends the time that it has to spare
Supplement = Annotated[float, Field(ge=0, le=1)]


class Record(BaseModel):
    """A frozen record that refuses unknown keys with a suggestion."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        populate_by_name=True,
    )

    if not TYPE_CHECKING:  # type checkers take the keywords from the fields

        def __init__(self, /, **values: Any) -> None:
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise first_problem(error, Origin(built=type(self).__name__)) from None

        __init__.__pydantic_base_init__ = True  # so that reading a file does not pass through it

        def __setattr__(self, name: str, value: Any) -> None:
            if not name.startswith("_"):
                remedy = f"Make a copy with .replace({name}=...)."
                raise InputError("it cannot be changed.", remedy, f"{type(self).__name__}.{name}")
            super().__setattr__(name, value)

    def replace(self, /, **changes: Any) -> Self:
        """A checked copy in which each key given is replaced as a whole."""
        names = {field.alias: name for name, field in type(self).model_fields.items()}
        values = {names.get(key, key): value for key, value in plain(self).items()}
        return type(self)(**values | {names.get(key, key): new for key, new in changes.items()})

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key, value in data.items():
            if key in cls.model_fields and (alias := cls.model_fields[key].alias) in data:
                raise InputError(f"{key} and {alias} are the same key.", "Keep one.", key=(key,))
            if key not in known and key not in cls.model_fields:
                # In {at_m: 1,5} YAML reads the 5 as a key of its own.
                comma = value is None and str(key).isdigit()
                remedy = "Write numbers with a decimal point and no commas."
                raise InputError(
                    f"unknown key {key!r}.",
                    remedy if comma else _belongs(cls, key) or suggestion(str(key), known),
                    key=(key,),
                )
        return data


def _belongs(record: type[Record], key: object) -> str:
    """The remedy for a key that stands one level too high, if it does."""
    for name, field in record.model_fields.items():
        inner = field.annotation
        if isinstance(inner, type) and issubclass(inner, Record) and key in inner.model_fields:
            return f"Put it under {field.alias or name}."
    return ""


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

    @classmethod
    def load(cls, source: str | os.PathLike[str], encoding: str | None = None) -> Self:
        """Read a file, or the bundled one of this name."""
        from vcplan.formats.yaml.documents import read_document

        return read_document(cls, source, [], encoding)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the file that `load` reads. A different one already there is kept as `.1.bak`."""
        from vcplan.formats.yaml.documents import write_document

        return write_document(self._moved_to(Path(path).parent), Path(path))

    def _moved_to(self, folder: Path) -> Self:
        """With the paths in it as a file in that folder must give them."""
        return self

    def replace(self, /, **changes: Any) -> Self:
        """A checked copy in which each key given is replaced as a whole."""
        changed = super().replace(**changes)
        changed.remember(Origin(self.origin.file, built=type(self).__name__))
        return changed

    @property
    def origin(self) -> Origin:
        return self._origin

    def remember(self, origin: Origin) -> None:
        self._origin = origin

    def error(self, key: Key, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self._origin.place(key), key)


def plain(value: Any) -> Any:
    """As a file would hold it: dicts and lists, without the defaults that nobody asked for."""
    if isinstance(value, Record):
        return {
            field.alias or name: plain(getattr(value, name))
            for name, field in type(value).model_fields.items()
            if name in value.model_fields_set
            or getattr(value, name) != field.get_default(call_default_factory=True)
        }
    if isinstance(value, Mapping):
        return {key: plain(inner) for key, inner in value.items()}
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


def require_unique(names: Iterable[str], what: str, key: str) -> None:
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(
                f"{what} {name} is used twice.", "Give each its own.", key=(key, index)
            )
        seen.add(name)
