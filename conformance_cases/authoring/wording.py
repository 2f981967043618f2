"""Where expected values come from, and the points that the Recommendation leaves to its reader."""

ORIGINS = {
    "derivation": "Computed by conformance_cases.derivation, which shares no code with the engine.",
    "closed-form": "Worked out in closed form or by construction, in conformance_cases.authoring, "
    "and confirmed by conformance_cases.derivation, which supplies any other field.",
    "bureau": "The step and the count are from a result file of the Radiocommunication Bureau, as "
    "quoted by the SHARC-Orbit project. Other fields are from conformance_cases.derivation.",
    "printed": "Printed in the Recommendation that the case cites.",
    "formula": "The formula of the clause, worked out in conformance_cases.authoring.",
    "springbok": "From the tests of the Springbok System Communication Toolbox.",
}

ASSUMPTIONS = {
    "j2": "J2 is 0.001082636, as in Table 2 and S.1503-4, not the 1.083e-3 of D6.3.2.",
    "alpha-sign": "α and X are positive when the satellite appears south of the arc, also for a "
    "station in the south or on the equator. S.1503-3 prints 'positive' for both southern cases.",
    "frames": "A station's azimuth runs clockwise from north. A satellite's azimuth is "
    "atan2(east, nadir) and its elevation asin(north). The text leaves both to Figs 59 and 60.",
    "patterns": "The patterns are transcribed from secondary sources that agree with each other; "
    "the texts of S.1428-1, BO.1443-3 and S.672-4 were not seen.",
    "large-dish-peak": "Above 100 wavelengths, S.1428 has a peak of 20 log(D/λ) + 8.4 dBi. The "
    "Bureau's pattern manual of 2007 has 7.7.",
    "equatorial-run": "The 2π of the equatorial run in D4.6 is 360°, as its rates are in °/s.",
    "sub-constellations": "Each sub-constellation is sized alone. The run takes the smallest step "
    "and the longest duration, and N_satellites is the whole fleet (D4.1).",
    "fractional-hits": "N'_hit of D4.1 is not rounded, and N'_coarse is at least 1.",
    "n-360": "N_360 is rounded down, as the formula of D4.6.2 step 9 has it, not to the nearest.",
    "n-min-floor": "A non-repeating run shorter than N_min takes a whole multiple of N_orbits.",
    "elliptical-pass": "The formulas of D4.6.2 also serve elliptical orbits.",
    "crossing-height": "The height of D4.4 also sets ω_s, and eq. (2) doubles the φ of eq. (4), "
    "as printed.",
    "silent-steps": "A step with no contributor counts in the total, below every bin.",
    "like-with-like": "D7.1.3 step 5 compares the time not exceeded with the limit's percentage.",
    "equality-fails": "Exactly the limit's percentage fails, as the strict test of D7.1.3 has it.",
    "zero-percent": "A limit point at 0% constrains nothing.",
    "ceiling-bin": "The 100% level is rounded down like the others, and a sample in its bin fails.",
    "sparse-rows": "A sparse table is completed along c within each row of b (C4.2).",
    "held-ends": "Beyond either end of an axis or array, the value at that end holds.",
    "lower-latitude": "Midway between two latitudes, the lower one is the nearer.",
    "own-table": "A plane's own MIN_EXCLUDE prevails over the one for all planes.",
    "absolute-alpha": "A satellite is outside the exclusion zone when |α| is at least α0.",
    "union": "A satellite that is both tracked and in the gain set counts once, and uses a slot.",
    "below-height": "Below its minimum operating height a satellite adds nothing in any direction.",
    "no-duration": "Without MIN_DURATION, or with one shorter than a step, a window is one step.",
    "window-sets": "Set w starts at step w·N_MSL and counts its own first N_steps steps. The CDF "
    "of a run is the highest of its sets at each level.",
    "grid": "The grid has a station at the boresight, rows d/R_e apart and columns "
    "d/(R_e cos lat) apart from the boresight's longitude (D5.2.5, Fig. 42).",
    "nearest-first": "Step 16 of D5.2.6 (S.1503-3) takes the satellite nearest the GSO first.",
    "greedy-links": "In S.1503-4, MIN_ANGLE_AT_ES parts the links of one station and "
    "MIN_ANGLE_AT_SAT those of one satellite. A representative station counts as one.",
    "cap-of-zero": "A MAX_CO_FREQ_SAT of 0 is no cap, since D5.2.6 tests it after a link is made.",
    "specific-stations": "ES_LAT_MIN and ES_LAT_MAX bound the grid of D5.2.5, not specific "
    "stations. F672 is kept out of their ranking (D3.2.3.1), which leaves the spreading loss.",
    "on-tracks": "S.1503-4 hands each boresight of a repeating system to D3.2.3.4 as its only "
    "station, whatever the format of the mask.",
    "fine-result": "A3 lets no dual step alter a result. The rule of D4.7 does alter it where a "
    "coarse step can cross the whole region of fine ones, so it is not enough there.",
    "nearest-sample": "Of the two crossings of a latitude in the first nodal period, the shift "
    "takes the one with the nearer sample. An equatorial orbit is taken at the start.",
    "nearest-pointing": "The nearest pointing of a four-dimensional mask is by great-circle angle.",
    "non-increasing": "An e.i.r.p. mask may be flat, as the examples of C4.3 and C4.4 are.",
    "s1591-pattern": "S.672 with -25 dB side lobes has the form of its Annex 1, as recalled.",
    "bo1597-equations": "The equations are derived from the words of the steps. The printed ones "
    "were not seen.",
    "any-exceedance": "Coordination is required if the epfd ever exceeds the threshold. The "
    "trigger is part of the input; RR Appendix 5 itself was not seen.",
}
