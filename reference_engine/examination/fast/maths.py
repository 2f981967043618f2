"""Elementary functions as polynomials, good to a few units in the last place.

A call to the C library would keep a loop from vectorising.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from reference_engine.examination.fast.jit import inline

DEG = 180 / math.pi
_TAU_HIGH = float(np.float32(math.tau))
_TAU_LOW = (math.tau - _TAU_HIGH) + 2.4492935982947064e-16  # the second term is 2π - math.tau
_TAN_EIGHTH = math.tan(math.pi / 8)
_LOG10_2 = math.log10(2)
_LOG2_10 = math.log2(10)


class Range(NamedTuple):
    """Bounds on a quantity, both included."""

    low: float
    high: float


def _economised(
    taylor: Callable[[int], float], low: float, high: float, terms: int
) -> tuple[float, ...]:
    """The coefficients of a power series cut to fewer terms on an interval, by Chebyshev."""
    series = Polynomial([taylor(power) for power in range(30)])
    short = series.convert(kind=Chebyshev, domain=[low, high]).truncate(terms)
    return tuple(short.convert(kind=Polynomial).coef.astype(float).tolist())


def _sine_series(first_power: int, terms: int) -> tuple[float, ...]:
    """In the square of an angle of up to a right angle: sin x / x from power 1, cos x from 0."""
    return _economised(
        lambda n: (-1) ** n / math.factorial(2 * n + first_power), 0, (math.pi / 2) ** 2, terms
    )


_SIN, _COS = _sine_series(1, 10), _sine_series(0, 10)
_ATAN = _economised(lambda n: (-1) ** n / (2 * n + 1), 0, _TAN_EIGHTH**2, 10)
_ATANH = _economised(lambda n: 1 / (2 * n + 1), 0, _TAN_EIGHTH**4, 10)
_EXP2_HALF = _economised(lambda n: (math.log(2) / 2) ** n / math.factorial(n), -0.5, 0.5, 10)


@inline
def _series(c: tuple[float, ...], x: float) -> float:
    """The sum of ten terms c[n]·xⁿ, grouped so that few of the products wait for each other."""
    x2 = x * x
    x4 = x2 * x2
    low = (c[0] + c[1] * x) + x2 * (c[2] + c[3] * x)
    high = (c[4] + c[5] * x) + x2 * (c[6] + c[7] * x)
    return low + x4 * (high + x4 * (c[8] + c[9] * x))


@inline
def sin_cos(angle: float) -> tuple[float, float]:
    turns = np.rint(angle * (1 / math.tau))
    half = 0.5 * ((angle - turns * _TAU_HIGH) - turns * _TAU_LOW)
    sin, cos = half * _series(_SIN, half * half), _series(_COS, half * half)
    return 2 * sin * cos, (cos - sin) * (cos + sin)


@inline
def sin_of(angle: float) -> float:
    sin, _ = sin_cos(angle)
    return sin


@inline
def cos_of(angle: float) -> float:
    _, cos = sin_cos(angle)
    return cos


@inline
def atan2(y: float, x: float) -> float:
    steep = abs(y) > abs(x)
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    wide = small > _TAN_EIGHTH * large
    ratio = (small - large if wide else small) / (small + large if wide else large)
    angle = ratio * _series(_ATAN, ratio * ratio) + (math.pi / 4 if wide else 0.0)
    angle = math.pi / 2 - angle if steep else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@inline
def asin(sine: float) -> float:
    """Holds its end values beyond ±1."""
    return atan2(sine, math.sqrt(max(0.0, (1 - sine) * (1 + sine))))


@inline
def log10(x: float) -> float:
    """For positive, normal numbers."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a mantissa between √½ and √2
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    natural = 2 * ratio * _series(_ATANH, ratio * ratio)
    return float(np.int32(exponent) * _LOG10_2 + natural * (1 / math.log(10)))


@inline
def from_db(level_db: float) -> float:
    """Linear power; zero below -3000 dB."""
    binary = min(max(level_db, -3000.0), 3000.0) * (_LOG2_10 / 10)
    whole = np.rint(binary)
    root = _series(_EXP2_HALF, binary - whole)
    scale = np.int64((np.int64(np.int32(whole)) + 1023) << 52).view(np.float64)
    return float(root * root * scale) if level_db > -3000.0 else 0.0


@inline
def dot(a: tuple[float, float, float], b: tuple[float, float, float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def angle_deg(ax: float, ay: float, az: float, bx: float, by: float, bz: float) -> float:
    """The angle between two vectors."""
    x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
    return DEG * atan2(math.sqrt(x * x + y * y + z * z), ax * bx + ay * by + az * bz)
