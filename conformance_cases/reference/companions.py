"""The optional operations of the companion Recommendations."""

from typing import cast

from conformance_cases.protocol import messages as m
from conformance_cases.reference import Context, values
from conformance_cases.suite.cases import Json
from reference_engine.companions import bo1597 as bo
from reference_engine.companions.is847 import criteria, mode2
from reference_engine.companions.is847.study import RainZone
from reference_engine.companions.rs1416 import pfd
from reference_engine.companions.rs1416.study import GSO_HEIGHT_KM
from reference_engine.companions.rs1416.study import Study as SensorStudy
from reference_engine.companions.s1591 import annex2
from reference_engine.companions.s1591.study import Study as LinkStudy


def s1591(given: m.S1591Input, _: Context) -> Json:
    antenna = {"peak_gain_dbi": given.peak_dbi, "beamwidth_deg": given.beamwidth_deg}
    gso = {"eirp_dbw": given.gso_eirp_dbw_mhz, "bandwidth_mhz": 1.0, "antenna": antenna}
    non_gso = gso | {"eirp_dbw": given.non_gso_eirp_dbw_mhz}
    study = LinkStudy.model_validate(
        {
            "frequency_ghz": given.frequency_ghz,
            "g1": gso | {"lon_deg": given.span_deg},
            "g2": gso | {"lon_deg": 0.0},
            "n1": non_gso | {"height_km": given.height_km},
            "n2": non_gso | {"lon_deg": -given.offset_deg},
        }
    )
    at = {receiver.station: receiver for receiver in annex2.receivers(study)}
    return {"gso_link_km": at["G2"].wanted_path_km, "c_i_n2_db": at["N2"].c_i_db}


def bo1597(given: m.Bo1597Input, _: Context) -> Json:
    into_gso = bo.ConstellationInterference(**given.model_dump(exclude={"frequency_mhz"}))
    result = bo.assess(bo.Study(frequency_mhz=given.frequency_mhz, into_gso=into_gso))
    found = values.needed(result.into_gso, "a GSO victim")
    return {name: getattr(found, name) for name in m.Bo1597Output.model_fields}


def rs1416(given: m.Rs1416Input, _: Context) -> Json:
    study = {
        "frequency_ghz": given.frequency_ghz,
        "link": {"height_km": GSO_HEIGHT_KM, "span_deg": 60, "gain_dbi": 55},  # not in Table 9
        "leo_sensor": {"gain_dbi": given.sensor_gain_dbi},
        "gso_sensor": {"offsets_deg": []},
    }
    limit = pfd.limit(SensorStudy.model_validate(study))
    return {"aperture_db_m2": limit.aperture_db_m2, "pfd_dbw_m2": limit.derived_dbw_m2}


def is847_level(given: m.LevelInput, _: Context) -> Json:
    return {"permissible_dbw": criteria.permissible_dbw(**given.model_dump())}


def is847_rain(given: m.RainInput, _: Context) -> Json:
    return {"rate_mm_h": mode2.rain_rate_mm_h(cast(RainZone, given.zone), given.percent)}
