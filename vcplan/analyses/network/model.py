"""Lines that share track, section by section."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from vcplan.model.base import (
    KMH_PER_MPS,
    Document,
    Duration,
    Record,
    Speed,
    Text,
    one_of,
    require_unique,
)
from vcplan.model.errors import InputError, Key, placed, suggestion
from vcplan.model.limits import MAX_NETWORK_STARTS, MAX_ROUTES, MAX_SECTIONS

Headway = Annotated[float, Field(ge=1, le=3600)]
Seconds = Annotated[float, Field(ge=0, le=36_000)]
Window = Annotated[int, Field(ge=60, le=86_400)]
Step = Annotated[int, Field(ge=1, le=3600)]


class Section(Record):
    """A piece of track that trains run over in one time."""

    name: Text
    running_s: Seconds | None = None
    length_m: float | None = Field(default=None, gt=0, le=100_000)
    kmh: Speed | None = None
    dwell_s: Duration = 0
    headway_s: Headway | None = None
    blocks: int = Field(default=1, ge=1, le=50)
    stretch: Text | None = None

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if (self.running_s is None) == (None in (self.length_m, self.kmh)):
            raise InputError(
                f"section {self.name} needs one running time.",
                "Give either running_s, or length_m and kmh.",
            )
        if self.blocks > 1 and self.dwell_s:
            raise InputError(
                f"section {self.name} has several blocks and a dwell.",
                "Make the platform a section of its own.",
            )
        return self

    @property
    def time_s(self) -> float:
        if self.length_m and self.kmh:
            return self.length_m / self.kmh * KMH_PER_MPS + self.dwell_s
        return (self.running_s or 0) + self.dwell_s


class Exclusive(Record):
    """Sections of which only one may hold a train."""

    name: Text
    sections: tuple[Text, ...] = Field(min_length=1)
    headway_s: Duration | None = None


class Terminus(Record):
    """Where trains turn, on so many tracks."""

    name: Text
    tracks: int = Field(default=2, ge=1, le=100)
    turning_s: Headway = 120
    reoccupy_s: Duration = 0


class Route(Record):
    """One way through the network, as sections in running order."""

    sections: tuple[Text, ...] = Field(min_length=1)
    name: Text | None = None
    origin: Annotated[Text | None, Field(alias="from")] = None
    destination: Annotated[Text | None, Field(alias="to")] = None
    times_s: dict[Text, Seconds] = Field(default_factory=dict)


class Line(Record):
    """One direction of a line."""

    name: Text
    direction: Text | None = None
    share: int = Field(default=1, ge=1, le=100)
    today_per_hour: int | None = Field(default=None, ge=0, le=10_000)
    routes: tuple[Route, ...] = Field(min_length=1)

    @property
    def label(self) -> str:
        return f"{self.name} {self.direction}" if self.direction else self.name


class Start(NamedTuple):
    """One train: its route, and the slot in which it sets out."""

    route: int  # among all the network's routes
    slot: int  # it leaves this many steps into the window


class Network(Document):
    """Sections, the lines that run over them, and what keeps their trains apart."""

    name: Text
    window_s: Window = 3600
    step_s: Step = 60
    repeats: bool = True
    headway_s: Annotated[Headway | Literal["speed"], one_of("1 to 3600 seconds, or speed")] = 90.0
    train_m: float | None = Field(default=None, ge=1, le=5000)
    brake_mps2: float = Field(default=0.5, ge=0.05, le=10)
    ratio_slack: int = Field(default=1, ge=0, le=100_000)
    sections: tuple[Section, ...] = Field(min_length=1, max_length=MAX_SECTIONS)
    crossings: tuple[Exclusive, ...] = ()
    one_train: tuple[Exclusive, ...] = ()
    termini: tuple[Terminus, ...] = ()
    lines: tuple[Line, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for key in ("sections", "crossings", "one_train", "termini"):
            require_unique((item.name for item in getattr(self, key)), "the name", key)
        require_unique((line.label for line in self.lines), "line and direction", "lines")
        for key in ("crossings", "one_train"):
            for k, group in enumerate(getattr(self, key)):
                _require_known("section", group.sections, self.by_name, (key, k, "sections"))
        termini = [terminus.name for terminus in self.termini]
        for place, route in self._placed_routes():
            _require_known("section", route.sections, self.by_name, (*place, "sections"))
            _require_known(
                "section of this route", list(route.times_s), route.sections, (*place, "times_s")
            )
            for end, name in (("from", route.origin), ("to", route.destination)):
                _require_known("terminus", [name] if name else [], termini, (*place, end))
        return self

    @model_validator(mode="after")
    def _can_be_worked_out(self) -> Self:
        if self.window_s % self.step_s:
            raise InputError(
                f"a step of {self.step_s} s does not divide the window of {self.window_s} s.",
                "Choose one that does.",
                key=("step_s",),
            )
        if len(self.routes) > MAX_ROUTES or len(self.routes) * self.slots > MAX_NETWORK_STARTS:
            raise InputError(
                f"{len(self.routes)} routes have {len(self.routes) * self.slots:,} possible "
                f"starts; the limits are {MAX_ROUTES} and {MAX_NETWORK_STARTS:,}.",
                "Take a longer step_s, a shorter window_s or fewer routes.",
                key=("step_s",),
            )
        both_ways = self._run_both_ways()
        for k, section in enumerate(self.sections):
            with placed(key=("sections", k)):
                self.headway_on_s(section)
                if section.blocks > 1 and section.name in both_ways:
                    raise InputError(
                        f"section {section.name} has several blocks and is run in both directions.",
                        "Write each block as a section, or give each direction its own.",
                    )
        ends = [(route.origin, route.destination) for _, route in self.routes]
        for k, terminus in enumerate(self.termini):
            starts, stops = (any(pair[end] == terminus.name for pair in ends) for end in (0, 1))
            if starts != stops:
                raise InputError(
                    f"trains only {'leave' if starts else 'reach'} terminus {terminus.name}, so "
                    "none can turn there.",
                    "Add the way back, or drop from and to where trains come from or run on "
                    "elsewhere.",
                    key=("termini", k),
                )
        return self

    @cached_property
    def by_name(self) -> dict[str, Section]:
        return {section.name: section for section in self.sections}

    @cached_property
    def routes(self) -> list[tuple[int, Route]]:
        """Each with the number of its line."""
        return [(k, route) for k, line in enumerate(self.lines) for route in line.routes]

    @property
    def today_per_hour(self) -> int | None:
        """The trains that start in the busiest hour today, if any line says so."""
        counts = [line.today_per_hour for line in self.lines if line.today_per_hour is not None]
        return sum(counts) if counts else None

    @property
    def slots(self) -> int:
        return self.window_s // self.step_s

    def time_on_s(self, route: Route, section: str) -> float:
        return route.times_s.get(section, self.by_name[section].time_s)

    def headway_on_s(self, section: Section) -> float:
        """From one train's head leaving a section to the next one's entering it."""
        if section.headway_s or self.headway_s != "speed":
            return section.headway_s or float(self.headway_s)
        if not (section.kmh and self.train_m):
            raise InputError(
                f"a headway by speed needs the network's train_m, and kmh for {section.name}.",
                "Add them, or give the section a headway_s.",
            )
        speed_mps = section.kmh / KMH_PER_MPS
        return speed_mps / self.brake_mps2 + self.train_m / speed_mps

    def _run_both_ways(self) -> set[str]:
        """Sections have no direction of their own, so it is read from what lies beside them."""
        beside: dict[str, list[tuple[Line, object, object]]] = defaultdict(list)
        for k, route in self.routes:
            ends = [name and ("terminus", name) for name in (route.origin, route.destination)]
            way = [ends[0], *route.sections, ends[1]]
            for before, name, after in zip(way, route.sections, way[2:], strict=False):
                if self.by_name[name].blocks > 1:
                    beside[name].append((self.lines[k], before, after))
        return {
            name
            for name, uses in beside.items()
            for (line, a, b), (other, c, d) in combinations(uses, 2)
            if (a and a == d)
            or (b and b == c)
            or (
                line is not other
                and line.name == other.name
                and not (a and a == c)
                and not (b and b == d)
            )
        }

    def _placed_routes(self) -> Iterator[tuple[Key, Route]]:
        for k, line in enumerate(self.lines):
            yield from ((("lines", k, "routes", n), route) for n, route in enumerate(line.routes))


def _require_known(what: str, names: Sequence[str], known: Collection[str], key: Key) -> None:
    for k, name in enumerate(names):
        if name not in known:
            remedy = suggestion(name, known) if known else "List it under termini."
            raise InputError(f"{name!r} is no {what}.", remedy, key=(*key, k))
