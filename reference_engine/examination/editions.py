"""Every way in which S.1503-4 computes differently from S.1503-3, by name."""

from dataclasses import dataclass, replace

from reference_engine.basics.errors import InputError
from reference_engine.filed.operating import OperatingParameters


@dataclass(frozen=True)
class Edition:
    number: int
    # B4.1, D6.4.4: masks and exclusion zones may be given in the angle X.
    x_angle: bool
    # B3.3: MIN_ANGLE_AT_ES, MIN_ANGLE_AT_SAT and MAX_CO_FREQ_SAT apply.
    link_constraints: bool
    # B4.2, D5.2.7: station masks may depend on where the station points.
    pointing_masks: bool
    # D3.1.2: an operating satellite counts only where the arc is above the elevation of Table 8.
    search_needs_arc_elevation: bool
    # D3.2.3: the uplink search follows repeating orbits along their tracks.
    search_follows_tracks: bool
    # D5.2.6: uplinks are taken by highest epfd over all stations, not nearest first at each.
    greedy_uplink: bool

    def applied(self, parameters: OperatingParameters) -> OperatingParameters:
        """The parameters without those that this edition does not apply."""
        if not self.link_constraints:
            return replace(
                parameters,
                min_angle_at_es_deg=0.0,
                min_angle_at_sat_deg=0.0,
                max_co_freq_sat=None,
            )
        if parameters.has_track_duration:  # B3.3 of S.1503-4
            return replace(parameters, min_angle_at_es_deg=0.0)
        return parameters


EDITION_3 = Edition(
    number=3,
    x_angle=True,
    link_constraints=False,
    pointing_masks=False,
    search_needs_arc_elevation=False,
    search_follows_tracks=False,
    greedy_uplink=False,
)
EDITION_4 = Edition(
    number=4,
    x_angle=False,
    link_constraints=True,
    pointing_masks=True,
    search_needs_arc_elevation=True,
    search_follows_tracks=True,
    greedy_uplink=True,
)


def edition(number: int) -> Edition:
    for known in (EDITION_3, EDITION_4):
        if known.number == number:
            return known
    raise InputError(f"edition {number} of S.1503 is not implemented. Use 3 or 4.")
