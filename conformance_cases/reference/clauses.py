"""The operations that each put one clause of the engine to the test."""

import math
from decimal import Decimal

import numpy as np

from conformance_cases.protocol import messages as m
from conformance_cases.reference import Context, values
from conformance_cases.suite.cases import Json
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.basics.errors import InputError
from reference_engine.examination.decision.histogram import Histogram
from reference_engine.examination.decision.verdict import decide
from reference_engine.examination.planning import stations, timing
from reference_engine.examination.planning.runs import plan_runs
from reference_engine.examination.search.common import WorstCase, shifted
from reference_engine.filed import model
from reference_engine.filed.limits import Limit
from reference_engine.filed.masks import EirpMask, PfdMask
from reference_engine.physics import geometry as geo
from reference_engine.physics.orbits import Motion


def orbit(given: m.OrbitInput, _: Context) -> Json:
    if given.keep_range_deg and given.case != 1:
        values.needed(given.run_s, "run_s")
    filed = model.Orbit(
        apogee_km=given.a_km * (1 + given.e) - EARTH_RADIUS_KM,
        perigee_km=given.a_km * (1 - given.e) - EARTH_RADIUS_KM,
        inclination_deg=given.inclination_deg,
        perigee_deg=given.perigee_deg,
        keep_range_deg=given.keep_range_deg,
        precession_deg_s=given.precession_deg_s if given.case == 3 else None,
    )
    phase = given.perigee_deg + given.true_anomaly_deg
    motion = Motion.of(
        [model.Satellite(1, 1, filed, given.node_deg, phase)],
        given.run_s or 1.0,
        given.precession_deg_s if given.case == 1 else 0.0,
        given.case,
    )
    return {"earth_fixed_km": motion.positions_km(np.array(given.times_s))[:, 0].tolist()}


def angles(given: m.AnglesInput, _: Context) -> Json:
    space = given.satellite
    station = geo.position_km(given.station.lat_deg, given.station.lon_deg)
    satellite = geo.position_km(space.lat_deg, space.lon_deg, EARTH_RADIUS_KM + space.height_km)
    alpha = geo.alpha(station, satellite)
    found = (
        alpha.angle_deg,
        alpha.delta_long_deg,
        geo.x_angle(station, satellite).angle_deg,
        geo.angle_between_deg(geo.gso_km(given.gso_lon_deg) - station, satellite - station),
        *geo.station_angles_deg(station, satellite),
        *geo.satellite_angles_deg(satellite, station),
    )
    return dict(zip(m.AnglesOutput.model_fields, map(float, found), strict=True))


def gain(given: m.GainInput, _: Context) -> Json:
    return {"gain_dbi": float(values.pattern(given).gain_dbi(given.off_axis_deg, given.plane_deg))}


def time_step(given: m.TimeStepInput, context: Context) -> Json:
    planned = timing.plan_timing(
        [values.shell_orbit(shell, given.repeat_s) for shell in given.shells],
        sum(shell.satellites for shell in given.shells),
        given.direction,
        given.beamwidth_deg,
        None if given.highest_percent is None else Decimal(repr(given.highest_percent)),
        context.readings,
    )
    return {name: getattr(planned, name) for name in m.TimeStepOutput.model_fields}


def longitude_shift(given: m.LongitudeShiftInput, _: Context) -> Json:
    over = given.satellite
    found = WorstCase(values.geometry(given.geometry), None, 0, over.lat_deg, over.lon_deg)
    planned = timing.Timing(given.step_s, given.steps, precession_deg_s=given.precession_deg_s)
    turned = shifted(found, values.satellites([given.plane]), planned)
    return {"lon_deg": turned.lon_deg, "gso_lon_deg": turned.gso_lon_deg}


def cdf_output(histogram: Histogram) -> Json:
    return {"cdf": [list(row) for row in histogram.cdf()]}


def cdf(given: m.CdfInput, _: Context) -> Json:
    levels = [-math.inf if level is None else level for level in given.samples_db]
    return cdf_output(Histogram.of(np.array(levels, float)))


def verdict(given: m.VerdictInput, context: Context) -> Json:
    levels, counts = zip(*given.histogram, (-math.inf, given.silent_steps), strict=True)
    if not any(counts):
        raise InputError("there is no step to judge.")
    weights = np.array(counts, np.int64)
    histogram = Histogram.of(np.array(levels)[weights > 0], weights[weights > 0])
    decided = decide(histogram, values.limit_points(given.limits), context.readings)
    return {
        "verdict": "pass" if decided.passed else "fail",
        "points": [bool(point.passed) for point in decided.points],
    }


def mask(given: m.MaskInput, _: Context) -> Json:
    filed = values.mask(given.mask)
    look_up = filed.pfd_db if isinstance(filed, PfdMask) else filed.eirp_db
    scale = filed.scale_db(given.bandwidth_khz)
    return {"levels_db": [float(np.ravel(look_up(*at))[0]) + scale for at in given.at]}


def parameters(given: m.ParametersInput, context: Context) -> Json:
    filed, lat = values.parameters(given.parameters, context.edition), given.lat_deg
    return {
        "min_exclude_deg": float(filed.exclusion(given.orb_id).linear(lat)),
        "min_elevation_deg": float(filed.min_elevation_deg.at(lat, given.azimuth_deg)),
        "max_co_freq": int(filed.max_co_freq.nearest(lat)),
        "min_duration_s": float(filed.min_duration_s.nearest(lat)) if filed.min_duration_s else 0.0,
    }


def runs(given: m.RunsInput, context: Context) -> Json:
    limits = [
        Limit(
            **limit.model_dump(exclude={"points"}),
            table="given",
            pattern="S.672" if limit.dish_m is None else "S.1428",
            points=values.limit_points(limit.points),
        )
        for limit in given.limits
    ]
    # Which runs there are depends on the bands alone, so any satellite and masks will do.
    satellite = model.Satellite(1, 1, model.Orbit(1200, 1200, 50), 0, 0)
    open_sky = m.Parameters(
        min_exclude_deg=[(0, 0)], min_elevation_deg=[(0, [(0, 0)])], max_co_freq=[(0, 1)]
    )
    operating = values.parameters(open_sky, context.edition)
    bands: list[model.AnyBand] = []
    for band in given.bands:
        edges = (band.low_mhz, band.high_mhz, "")
        eirp = EirpMask.of({0: {0: 0}}, low_mhz=band.low_mhz, high_mhz=band.high_mhz)
        pfd = PfdMask.of({0: {0: {0: 0}}}, low_mhz=band.low_mhz, high_mhz=band.high_mhz)
        if band.direction == "down":
            bands.append(model.DownlinkBand(*edges, operating, (pfd,)))
        elif band.direction == "up":
            bands.append(model.UplinkBand(*edges, operating, (model.Station(eirp),), (True,)))
        else:
            bands.append(model.InterSatelliteBand(*edges, (eirp,)))
    planned = plan_runs(model.Filing(1, "", (satellite,), tuple(bands)), limits, context.edition)
    return {"runs": [[limits.index(run.limit), run.frequency_mhz] for run in planned]}


def windows(given: m.WindowsInput, _: Context) -> Json:
    planned = timing.plan_windows(
        given.min_duration_s,
        given.step_s,
        given.steps,
        [values.shell_orbit(shell) for shell in given.shells],
        sum(shell.satellites for shell in given.shells),
    )
    counts = (planned.length, planned.slide, planned.sets, planned.repeats, planned.total_steps)
    return dict(zip(m.WindowsOutput.model_fields, counts, strict=True))


def station_grid(given: m.StationGridInput, context: Context) -> Json:
    typical = (model.Station(EirpMask.of({0: {0: 0}})),)
    band = model.UplinkBand(
        1, 2, "", values.parameters(given.parameters, context.edition), typical, (True,)
    )
    everywhere = [model.Satellite(1, 1, model.Orbit(1200, 1200, 90), 0, 0)]
    where, pattern = values.geometry(given.geometry), values.pattern(given.victim)
    deployed = stations.deploy(band, everywhere, where, pattern)
    return {
        "stations": [[one.lat_deg, float(geo.wrap_deg(one.lon_deg))] for one in deployed],
        "num_es": 10 ** (stations.stations_per_site_db(band) / 10),
    }
