"""IS.847-1, Tables 1 and 2. A figure that cannot be assigned to its column is left out.

The keys are those of a study's ``[[contours]]``.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reference_engine.companions.is847.study import Modulation, Service

Bands = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Column:
    bands_ghz: Bands
    terrestrial: Modulation
    figures: Mapping[str, float]
    services: tuple[Service, ...] = ()
    modulation: Modulation | None = None  # of the earth station, where it matters


_L_BAND = ((1.427, 1.429), (1.61, 1.6455), (1.6565, 1.66), (1.675, 1.71))
_KU_BAND = ((12.5, 13.25), (13.75, 14.8))
_TABLE_1: tuple[tuple[Bands, Modulation, float, float, float, float, float, float], ...] = (
    # bands, terrestrial modulation, p, Ms, ΔG, T, B, Pr(p); N_L and W are 0 throughout
    (_L_BAND, "analogue", 0.005, 33, -7, 750, 4e3, -131),
    (_L_BAND, "digital", 0.005, 33, -7, 750, 1e6, -107),
    (((1.97, 2.01), (2.025, 2.12)), "analogue", 0.005, 26, 10, 500, 4e3, -140),
    (((2.655, 2.69),), "analogue", 0.01, 26, 10, 500, 4e3, -140),
    (((5.725, 7.075),), "analogue", 0.005, 33, 3, 750, 4e3, -131),
    (((5.725, 7.075),), "digital", 0.002, 37, 3, 750, 1e6, -103),
    (((7.145, 7.235), (7.9, 8.4)), "analogue", 0.005, 33, 5, 750, 4e3, -131),
    (((7.145, 7.235), (7.9, 8.4)), "digital", 0.002, 37, 5, 750, 1e6, -103),
    (((10.7, 11.7),), "analogue", 0.005, 33, 8, 1500, 4e3, -128),
    (((10.7, 11.7),), "digital", 0.002, 37, 8, 1500, 1e6, -100),
    (_KU_BAND, "analogue", 0.005, 33, 8, 1500, 4e3, -128),
    (_KU_BAND, "digital", 0.002, 40, 8, 1500, 1e6, -97),
    (((17.7, 18.1),), "digital", 0.002, 25, 8, 3200, 1e6, -109),
    (((24.75, 25.25), (27, 29.5), (42.5, 51.4)), "digital", 0.005, 25, 8, 3200, 1e6, -109),
)
TABLE_1 = tuple(
    Column(
        bands,
        terrestrial,
        {
            "percent_time": p,
            "margin_db": margin,
            "delta_gain_db": delta_gain,
            "noise_temperature_k": temperature,
            "bandwidth_hz": bandwidth,
            "permissible_dbw": permissible,
            "link_noise_db": 0,
            "equivalence_db": 0,
        },
    )
    for bands, terrestrial, p, margin, delta_gain, temperature, bandwidth, permissible in _TABLE_1
)

# The rows of Table 2 were out of step in the text at hand. They were matched from the right-hand
# end, and each terrestrial power was checked by E = Pt + 42 + ΔG.
_Terrestrial = Mapping[Modulation, tuple[float | None, float]]  # Pt and ΔG


def _columns(
    bands: Bands,
    services: tuple[Service, ...],
    terrestrial: _Terrestrial,
    modulation: Modulation | None = None,
    **figures: float | None,
) -> Iterator[Column]:
    for kind, (power, delta_gain) in terrestrial.items():
        every = figures | {"terrestrial_power_dbw": power, "delta_gain_db": delta_gain}
        known = {key: value for key, value in every.items() if value is not None}
        yield Column(bands, kind, known, services, modulation)


def _by_level(
    bands: Bands,
    service: Service,
    terrestrial: _Terrestrial,
    p: float | None,
    bandwidth_hz: float,
    level_dbw: float | None,
) -> Iterator[Column]:
    """A column that prints Pr(p)."""
    figures = {"percent_time": p, "bandwidth_hz": bandwidth_hz, "permissible_dbw": level_dbw}
    return _columns(bands, (service,), terrestrial, None, **figures)


def _by_noise(
    band: tuple[float, float],
    terrestrial: _Terrestrial,
    earth: Mapping[Modulation, tuple[float, float]],  # p and Ms
    *also: Service,
) -> Iterator[Column]:
    """The fixed-satellite columns, in which Pr(p) follows from the station's noise temperature."""
    for modulation, (p, margin) in earth.items():
        yield from _columns(
            (band,),
            ("fixed-satellite", *also),
            terrestrial,
            modulation,
            percent_time=p,
            bandwidth_hz=1e6,
            link_noise_db=1,
            margin_db=margin,
            equivalence_db=4 if modulation == "analogue" else 0,
        )


def _both(analogue_dbw: float, digital_dbw: float, delta_gain_db: float) -> _Terrestrial:
    return {"analogue": (analogue_dbw, delta_gain_db), "digital": (digital_dbw, delta_gain_db)}


_MOBILE = ((1.492, 1.53), (1.555, 1.559), (2.16, 2.2), (2.4835, 2.52))
_TRANS_HORIZON: _Terrestrial = {"analogue": (None, 10)}
_TRANS_HORIZON_1_HZ: _Terrestrial = {"analogue": (10, 10)}
_BELOW_10_GHZ: Mapping[Modulation, tuple[float, float]] = {
    "analogue": (0.01, 7),
    "digital": (0.002, 2),
}
TABLE_2 = (
    *_by_level(_MOBILE, "mobile-satellite", _both(0, 0, -5), 10, 4e3, -176),
    *_by_level(((1.525, 1.53),), "space-operation", _both(13, 0, -5), 1, 1e3, -184),
    *_by_level(((1.67, 1.71),), "meteorological-satellite", _TRANS_HORIZON, None, 1e6, None),
    *_by_level(((1.7, 1.71), (2.2, 2.29)), "space-research", _TRANS_HORIZON_1_HZ, 0.05, 1, -216),
    *_by_level(((2.29, 2.3),), "deep-space", _TRANS_HORIZON_1_HZ, 0.001, 1, -222),
    *_by_level(((2.2, 2.29),), "space-operation", _TRANS_HORIZON, 0.5, 1e3, -184),
    *_by_level(((2.2, 2.29),), "earth-exploration", _TRANS_HORIZON, 0.5, 1e6, -154),
    *_by_noise((2.5, 2.69), _TRANS_HORIZON, {"analogue": (0.01, 7), "digital": (0.001, 2)}),
    *_by_noise((3.4, 4.2), _both(13, 0, 0), _BELOW_10_GHZ),
    *_by_noise((4.5, 4.8), {"analogue": (40, 10), "digital": (0, 0)}, _BELOW_10_GHZ),  # note 10
    *_by_noise(
        (7.25, 7.75), _both(13, 3, 0), _BELOW_10_GHZ, "meteorological-satellite", "mobile-satellite"
    ),
    *_by_level(((8.025, 8.4),), "earth-exploration", _both(13, 0, 0), None, 1e6, -154),
    *_by_level(((8.4, 8.5),), "space-research", _both(-17, -60, 0), 0.05, 1, -220),
    *_by_level(((8.4, 8.5),), "deep-space", _both(-17, -60, 0), 0.001, 1, -220),
    *_by_noise((10.7, 12.75), _both(10, -3, 3), {"analogue": (0.015, 7), "digital": (0.002, 4)}),
    # Three services are named after the heading of 10.7-12.75 GHz, and only this column follows.
    *_by_noise(
        (17.7, 47),
        {"digital": (-7, 5)},
        {"digital": (0.002, 6)},
        "meteorological-satellite",
        "mobile-satellite",
    ),
)
