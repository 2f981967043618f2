"""A whole system, with each quantity stated once. Keys are those of the TOML file.

The tables of a transmitter are those of a payload, less what the system states elsewhere. They are
checked as a payload, once ``transmitters`` has completed them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from reference_engine.design.rules import NEEDED, Rules, forms
from reference_engine.design.shells import Shell
from reference_engine.filed.limits import Limit, article_22
from reference_engine.filed.model import Direction
from reference_engine.filed.operating import Curve
from reference_engine.generation import payload
from reference_engine.generation.sections import Frequency, Latitude, Section

Keys = dict[str, Any]

LONGEST_NAME = 20  # in the Bureau's schema

# The keys of a payload that a system has in one other place.
_STATED_ONCE = {
    "beams": {"min_elevation_deg": "rules.min_elevation_deg"},
    "station": {"min_elevation_deg": "rules.min_elevation_deg", "id": "the order of the sites"},
    "avoidance": {
        "angle_deg": "rules.exclusion_deg",
        "angle_deg_by_latitude": "rules.exclusion_deg_by_latitude",
    },
    "mask": {"id": "the order of the bands"},
}
_ONLY_ALPHA = "the exclusion angle of a parameter set is α (B3.3), so the masks must keep to α"


def _check_keys(table: str, keys: Keys | None) -> Keys | None:
    for key, home in _STATED_ONCE[table].items():
        if key in (keys or {}):
            raise ValueError(f"{key} follows from {home}. Remove it here")
    method, form = ((keys or {}).get(key) for key in ("method", "form"))
    if table == "avoidance" and keys is not None and method not in ("cell_centre", "cell_wide"):
        raise ValueError(f'method must be "cell_centre" or "cell_wide": {_ONLY_ALPHA}')
    if table == "mask" and form not in (None, "alpha", "azimuth_elevation"):
        raise ValueError('form is that of the pfd masks, and is "alpha" or "azimuth_elevation"')
    return keys


class _Band(Section):
    direction: ClassVar[Direction]
    transmitter: ClassVar[tuple[str, ...]]  # the keys that a payload needs

    low_mhz: Frequency
    high_mhz: Frequency
    rules: Rules = Rules()
    bandwidth_khz: Annotated[float, Field(strict=True)] | None = None
    antenna: Keys | None = None
    mask: Keys | None = None
    eirp_mask: str | None = None

    @field_validator(*_STATED_ONCE, check_fields=False)
    @classmethod
    def _stated_once(cls, keys: Keys | None, info: Any) -> Keys | None:
        return _check_keys(info.field_name, keys)

    def limits(self, direction: Direction) -> list[Limit]:
        return [
            limit
            for limit in article_22()
            if limit.direction == direction
            and limit.low_mhz < self.high_mhz
            and self.low_mhz < limit.high_mhz
        ]

    def _refuse_form(self, because: str) -> None:
        if "form" in (self.mask or {}):
            raise ValueError(f"mask.form is that of a generated pfd mask, and {because}. Remove it")

    def _check(self, files: dict[str, str | None], *optional: str) -> None:
        """``files`` has the key of each mask that the band needs, and the file given for it."""
        if self.high_mhz <= self.low_mhz:
            raise ValueError("high_mhz must be above low_mhz")
        generated = [key for key, file in files.items() if file is None]
        if not generated:
            self.refuse(*self.transmitter, "mask", *optional, because="when every mask is a file")
            return
        if lacking := [key for key in self.transmitter if not self.given(key)]:
            raise ValueError(
                f"add {', '.join(lacking)} to generate a mask, or name a file as "
                f"{' and '.join(generated)}"
            )
        # A density averaged over more than the limit's bandwidth would hide its peaks (C4.1).
        widest = min((limit.bandwidth_khz for limit in self.limits(self.direction)), default=40)
        if self.bandwidth_khz not in (allowed := [each for each in (4, 40) if each <= widest]):
            raise ValueError(
                f"bandwidth_khz must be {' or '.join(map(str, allowed))} in this band (C4.1). "
                "Give every power in that bandwidth, where the signal is densest"
            )


class Downlink(_Band):
    direction = "down"
    transmitter = ("bandwidth_khz", "beams", "antenna")

    shells: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    beams: Keys | None = None
    avoidance: Keys | None = None
    pfd_mask: str | None = None

    @property
    def needs_eirp_mask(self) -> bool:
        """Whether Table 22-3 applies."""
        return bool(self.limits("is"))

    @model_validator(mode="after")
    def _complete(self) -> Self:
        between = {"eirp_mask": self.eirp_mask} if self.needs_eirp_mask else {}
        self._check({"pfd_mask": self.pfd_mask, **between}, "avoidance")
        if self.pfd_mask is not None:
            self._refuse_form("this band's is a file")
        return self


class Site(Section):
    name: Annotated[str, Field(min_length=1)]
    lat_deg: Latitude
    lon_deg: Annotated[float, Field(ge=-180, le=180, strict=True)]


class Uplink(_Band):
    direction = "up"
    transmitter = ("bandwidth_khz", "station", "antenna")

    station: Keys | None = None
    beamwidth_deg: Annotated[float, Field(ge=0.01, le=180, strict=True)] | None = None
    density_per_km2: Annotated[float, Field(gt=0, le=10, strict=True)] | None = None
    spacing_km: Annotated[float, Field(ge=0, le=20_000, strict=True)] | None = None
    sites: Annotated[tuple[Site, ...], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._check({"eirp_mask": self.eirp_mask})
        self._refuse_form("an uplink has none")
        if idle := self.rules.given(*forms("min_duration_s")):
            raise ValueError(f"rules.{idle[0]} has no meaning for an uplink (D5.2). Remove it")
        self.need_one("density_per_km2", "sites")
        if self.sites:
            self.refuse("spacing_km", because="for listed sites")
        else:
            self.need_one("spacing_km")
        if self.eirp_mask is None:
            self.refuse("beamwidth_deg", because="here, since the antenna sets it")
        return self


AnyBand = Downlink | Uplink


@dataclass(frozen=True)
class ParameterSet:
    """The rules of a range of frequencies. B5.3 allows one set at each, for both directions."""

    low_mhz: float
    high_mhz: float
    rules: Rules  # but for the exclusion angle
    exclusion: tuple[Curve, ...]  # of each shell
    downlink: bool
    uplink: Uplink | None


class System(Section):
    system: payload.System
    shell: Annotated[tuple[Shell, ...], Field(min_length=1)]
    rules: Rules = Rules()
    mask: Keys = Field(default_factory=dict)
    downlink: tuple[Downlink, ...] = ()
    uplink: tuple[Uplink, ...] = ()

    @field_validator("shell", "downlink", "uplink", mode="before")
    @classmethod
    def _one_or_more(cls, given: Any) -> Any:
        return [given] if isinstance(given, dict) else given

    @field_validator("mask")
    @classmethod
    def _stated_once(cls, keys: Keys) -> Keys | None:
        return _check_keys("mask", keys)

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if len(self.system.name) > LONGEST_NAME:
            raise ValueError(f"system.name: may have {LONGEST_NAME} characters. Shorten it")
        if not (self.downlink or self.uplink):
            raise ValueError("has no band. Add a [[downlink]] or an [[uplink]]")
        if len({shell.repeat is None for shell in self.shell}) > 1:
            raise ValueError("shell: B5.1 wants every shell to repeat, or none. Make them alike")
        if len({band.sites is None for band in self.uplink}) > 1:
            raise ValueError("uplink: C4.1 wants sites in every uplink, or none. Make them alike")
        self._check_idle_keys()
        self._check_shells()
        self._check_overlaps()
        for label, band in self.bands():
            for rule in NEEDED:
                if not self.rules_of(band).curve(rule):
                    raise ValueError(f"rules.{rule}: is missing, and {label} needs it. Add it")
        self.parameter_sets()
        return self

    def _check_idle_keys(self) -> None:
        # A band has an antenna if and only if it generates a mask.
        if self.mask and all(band.antenna is None for _, band in self.bands()):
            raise ValueError("mask: has no meaning when every mask is a file. Remove it")
        if "form" in self.mask and all(band.pfd_mask is not None for band in self.downlink):
            raise ValueError("mask.form: has no meaning unless a pfd mask is generated. Remove it")
        if not self.downlink and (idle := self.rules.given(*forms("min_duration_s"))):
            raise ValueError(f"rules.{idle[0]}: has no meaning without a downlink. Remove it")

    def _check_shells(self) -> None:
        names = [shell.name for shell in self.shell if shell.name is not None]
        if len(set(names)) < len(names):
            raise ValueError("shell: two have the same name. Rename one")
        for label, band in self.bands():
            if not isinstance(band, Downlink):
                continue
            if unknown := [name for name in band.shells or () if name not in names]:
                known = f"The names are: {', '.join(names)}" if names else "Give each shell a name"
                raise ValueError(f"{label}.shells: there is no shell {unknown[0]!r}. {known}")
            for index in self.shells_of(band) if band.beams is not None else ():
                if drift := self.shell[index].drift():
                    raise ValueError(
                        f"shell[{index + 1}]: {drift}, but a generated mask is for an apogee that "
                        f"stays in place. {self.shell[index].drift_mend()}"
                    )

    def _check_overlaps(self) -> None:
        """Two masks at one frequency would be examined apart and never added (D2.1)."""
        for (one, first), (other, second) in combinations(self.bands(), 2):
            if (
                first.direction == second.direction
                and max(first.low_mhz, second.low_mhz) < min(first.high_mhz, second.high_mhz)
                and set(self.shells_of(first)) & set(self.shells_of(second))
            ):
                raise ValueError(
                    f"{one} and {other} overlap in frequency, and the examination would not add "
                    "them. Make the ranges disjoint, or describe what transmits together as one"
                )

    def bands(self) -> Iterator[tuple[str, AnyBand]]:
        """Each with its place in the file."""
        yield from ((f"downlink[{n}]", band) for n, band in enumerate(self.downlink, 1))
        yield from ((f"uplink[{n}]", band) for n, band in enumerate(self.uplink, 1))

    def shells_of(self, band: AnyBand) -> list[int]:
        named = band.shells if isinstance(band, Downlink) else None
        return [n for n, shell in enumerate(self.shell) if named is None or shell.name in named]

    def rules_of(self, band: AnyBand) -> Rules:
        return band.rules.over(self.rules)

    def parameter_sets(self) -> list[ParameterSet]:
        edges = sorted({edge for _, band in self.bands() for edge in (band.low_mhz, band.high_mhz)})
        return [
            self._parameter_set(low, high, here)
            for low, high in pairwise(edges)
            if (here := {k: b for k, b in self.bands() if b.low_mhz <= low and high <= b.high_mhz})
        ]

    def _parameter_set(self, low: float, high: float, here: dict[str, AnyBand]) -> ParameterSet:
        span = f"{low:.10g} to {high:.10g} MHz"
        downlinks = [band for band in here.values() if isinstance(band, Downlink)]
        lit = {index for band in downlinks for index in self.shells_of(band)}
        if downlinks and (dark := sorted(set(range(len(self.shell))) - lit)):
            raise ValueError(
                f"shell[{dark[0] + 1}]: has no downlink in {span}, and D2.1 needs a mask for "
                "every satellite. Add a [[downlink]] for it, or describe it as a system of its own"
            )
        for (one, first), (other, second) in combinations(here.items(), 2):
            shared = set(self.shells_of(first)) & set(self.shells_of(second))
            ours, theirs = self.rules_of(first), self.rules_of(second)
            for key in Rules.model_fields:
                own = key in forms("exclusion_deg") and not shared  # it may differ by plane
                own |= key in forms("min_duration_s") and second.direction == "up"  # which has none
                if getattr(ours, key) != getattr(theirs, key) and not own:
                    raise ValueError(
                        f"{one} and {other} differ in {key}, but share {span}, where B5.3 allows "
                        "one set of parameters. Give them the same"
                    )
        zones = {
            index: self.rules_of(band).curve("exclusion_deg")
            for band in here.values()
            for index in self.shells_of(band)
        }
        return ParameterSet(
            low,
            high,
            self.rules_of(next(iter(here.values()))),
            tuple(zone for _, zone in sorted(zones.items()) if zone),
            bool(downlinks),
            next((band for band in here.values() if isinstance(band, Uplink)), None),
        )
