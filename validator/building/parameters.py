"""A set of operating parameters as XML (B3.3), in the form that is filed with the Bureau."""

from collections.abc import Iterator, Sequence

from reference_engine.design.system import ParameterSet
from reference_engine.filed.operating import Curve
from reference_engine.generation.payload import System
from validator.writers.mask_xml import attributes, document, number


def parameters_xml(
    system: System, param_id: int, given: ParameterSet, planes: Sequence[Sequence[int]]
) -> str:
    """``planes`` has the orb_id of each shell's planes."""
    rules, uplink = given.rules, given.uplink
    south, north = rules.station_latitudes_deg or (-90.0, 90.0)
    header = {
        "param_id": param_id,
        "low_freq_mhz": given.low_mhz,
        "high_freq_mhz": given.high_mhz,
        "a_name": "latitude",
        "b_name": "azimuth",
        "c_name": "orb_id",
        "es_lat_min": south,
        "es_lat_max": north,
        # Six decimals would lose a density.
        "es_density": uplink and uplink.density_per_km2 and repr(uplink.density_per_km2),
        "es_distance": uplink and uplink.spacing_km,
        "min_angle_at_es": rules.min_angle_at_es_deg,
        "min_angle_at_sat": rules.min_angle_at_sat_deg,
        "max_co_freq_sat": rules.max_co_freq_sat,
    }
    tag = "non_gso_operating_parameters"
    head = attributes((name, value) for name, value in header.items() if value is not None)
    return document(system, [f"<{tag}{head}>", *_elements(given, planes), f"</{tag}>"])


def _elements(given: ParameterSet, planes: Sequence[Sequence[int]]) -> Iterator[str]:
    zones = {0: given.exclusion[0]}  # plane 0 is every plane
    if len(set(given.exclusion)) > 1:
        zones = {
            orb: zone for zone, own in zip(given.exclusion, planes, strict=True) for orb in own
        }
    for orb_id, zone in zones.items():
        yield f'<min_exclude c="{orb_id}">'
        yield from _by_latitude("exclusion_zone_angle", zone, "{}")
        yield "</min_exclude>"
    yield from _by_latitude("max_co_freq", given.rules.curve("max_co_freq"), "{}")
    if given.downlink:
        yield from _by_latitude("min_duration", given.rules.curve("min_duration_s"), "{}")
    all_round = '<elev_angle b="0">{0}</elev_angle><elev_angle b="360">{0}</elev_angle>'
    yield from _by_latitude("min_elev", given.rules.curve("min_elevation_deg"), all_round)


def _by_latitude(tag: str, curve: Curve | None, content: str) -> Iterator[str]:
    for lat_deg, value in zip(curve.angles_deg, curve.values, strict=True) if curve else ():
        yield f'<{tag} a="{number(lat_deg)}">{content.format(number(value))}</{tag}>'
