"""An antenna's beamwidth against its diameter, its gain and its mask."""

from reference_engine.examination.planning.stations import MaskBeam
from reference_engine.physics.antennas import dish_beamwidth_deg, dish_of_gain_m
from validator.notice.records import Record

# Efficiency, taper and the width of a band come nowhere near this; a slipped decimal mark does.
APART = 3.0
# A mask is an envelope, and may be far wider than its beam.
WIDER_MASK = 10.0


def widths_deg(row: Record, frequency_mhz: float) -> dict[str, float]:
    """The beamwidth that each filled column of e_as_stn or e_ant gives."""
    width, dish_m, gain_dbi = (row.aside(c) or 0.0 for c in ("bmwdth", "ant_diam", "gain"))
    dishes_m = {
        "ant_diam": dish_m,
        "gain": dish_of_gain_m(gain_dbi, frequency_mhz) if 0 < gain_dbi <= 100 else 0.0,
    }
    return {
        **({"bmwdth": width} if width > 0 else {}),
        **{c: dish_beamwidth_deg(size, frequency_mhz) for c, size in dishes_m.items() if size > 0},
    }


def narrowest_deg(row: Record, frequency_mhz: float, mask: MaskBeam | None = None) -> float | None:
    """The least of those beamwidths, with a finding if they or the mask disagree."""
    widths = widths_deg(row, frequency_mhz)
    if not widths:
        return None
    least, most = min(widths.values()), max(widths.values())
    # A mask shows only that the half-power angle lies before one of its points.
    unlike_mask = mask and (most > APART * mask.at_most_deg or least < mask.width_deg / WIDER_MASK)
    if most > APART * least or unlike_mask:
        told = widths | ({"the mask": mask.width_deg} if mask else {})
        listed = ", ".join(f"{width:.3g}° by {source}" for source, width in told.items())
        message = f"The beamwidth is {listed}. The narrowest sets the time step."
        row.report("beamwidth-doubt", next(iter(widths)), message)
    return least
