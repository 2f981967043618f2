"""The estimator of a family, in whichever direction."""

import functools

from reference_engine.filed.model import DownlinkBand, UplinkBand
from reference_engine.survey.estimating.base import Estimator
from reference_engine.survey.estimating.downlink import Downlink
from reference_engine.survey.estimating.family import Family
from reference_engine.survey.estimating.inter_satellite import InterSatellite
from reference_engine.survey.estimating.uplink import Uplink


def downlink_of(family: Family) -> Downlink:
    estimator = estimator_of(family)
    assert isinstance(estimator, Downlink)
    return estimator


@functools.lru_cache(maxsize=16)
def estimator_of(family: Family) -> Estimator:
    band = family.band
    if isinstance(band, DownlinkBand):
        return Downlink(family, band)
    return Uplink(family, band) if isinstance(band, UplinkBand) else InterSatellite(family, band)
