"""Units as engineers write them.

Pint is not used: it is slow to start, and reads C as coulomb and mil as an angle.
"""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator

from ductwise.base.errors import InputError

METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "mil": 2.54e-5}
"""The units that a section may have, each with its length in m."""


def _plain_micro(unit: object) -> object:
    # The micro sign and the Greek letter look alike, and keyboards give either.
    return "um" if unit in ("\u00b5m", "\u03bcm") else unit


Unit = Annotated[
    Literal["m", "cm", "mm", "um", "µm", "nm", "in", "mil"], BeforeValidator(_plain_micro)
]


class UnitPowers(NamedTuple):
    """The exponents of the SI base units in a unit. A pressure has kg=1, m=-1 and s=-2."""

    kg: int = 0
    m: int = 0
    s: int = 0
    K: int = 0
    rad: int = 0


class PhysicalUnit(NamedTuple):
    """A unit of measurement. The SI value is `scale` times the number, plus `offset`."""

    powers: UnitPowers
    scale: float
    offset: float = 0.0

    def measures(self, dimension: str) -> bool:
        """Return whether this is a unit of one of the `DIMENSIONS`, such as "pressure"."""
        return self.powers == _powers_of(dimension)

    def to_si(self, value: float, dimension: str) -> float:
        """Convert a value to SI. The offset applies to a temperature, but not to a difference."""
        offset = self.offset if dimension == "temperature" else 0.0
        return _without_round_off(value * self.scale + offset)


# For each dimension, its SI unit comes first, and then some others to suggest in messages.
# A size is a length in its section's unit.
DIMENSIONS = {
    "length": "m, cm, mm, um, nm, in, mil",
    "size": "m, cm, mm, um, nm, in, mil",
    "temperature": "K, °C, °F",
    "temperature difference": "K, °C, °F",
    "number": "-",
    "fraction": "-, %",
    "angle": "rad, deg",
    "time": "s, min, h",
    "mass flow": "kg/s, g/s, g/min, kg/h",
    "volume flow": "m3/s, L/min, mL/min, m3/h, cfm",
    "pressure": "Pa, kPa, bar, psi, mmH2O",
    "power": "W, mW, kW",
    "heat flux": "W/m2, W/cm2",
    "area": "m2, mm2",
    "velocity": "m/s",
    "density": "kg/m3, g/cm3",
    "viscosity": "Pa s, cP",
    "conductivity": "W/(m K)",
    "specific heat": "J/(kg K), kJ/(kg K)",
    "expansion": "1/K",
    "thermal resistance": "K/W",
    "area resistance": "m2 K/W, cm2 K/W",
    "heat transfer coefficient": "W/(m2 K)",
}

_POUND = 0.45359237  # in kg
_US_GALLON = 3.785411784e-3  # in m³
_METRE_OF_WATER = 9806.65  # in Pa
_CELSIUS = "c celsius centigrade"
_FAHRENHEIT = "f fahrenheit"
# The zero of each temperature scale, in K.
_OFFSETS = {_CELSIUS: 273.15, _FAHRENHEIT: 273.15 - 32 * 5 / 9}
# Each key lists the spellings of one unit, and its value is that unit in SI. Letter case only
# matters where it tells mega from milli.
_SPELLINGS: dict[UnitPowers, dict[str, float]] = {
    UnitPowers(): {"- 1 dimensionless": 1, "% percent pct": 0.01},
    UnitPowers(rad=1): {"rad radian": 1, "° o deg degree": math.pi / 180},
    UnitPowers(kg=1): {"kg kilogram": 1, "g gram": 1e-3, "mg": 1e-6, "lb lbm": _POUND},
    UnitPowers(m=1): {
        "km": 1e3,
        "m meter": 1,
        "dm": 0.1,
        "cm centimeter": 1e-2,
        "mm millimeter": 1e-3,
        "um micron micrometer": 1e-6,
        "nm nanometer": 1e-9,
        "kå": 1e-7,
        "å ang angstrom ångström": 1e-10,
        "yd yard": 0.9144,
        "ft foot feet": 0.3048,
        'in inch inches " ′′ ”': 0.0254,
        "mil thou": 2.54e-5,
        "uin": 2.54e-8,
    },
    UnitPowers(s=1): {"s sec second": 1, "ms": 1e-3, "min minute": 60, "h hr hour": 3600},
    UnitPowers(K=1): {"k kelvin": 1, _CELSIUS: 1, _FAHRENHEIT: 5 / 9},
    UnitPowers(m=3): {
        "l liter": 1e-3,
        "ml milliliter cc": 1e-6,
        "ul": 1e-9,
        "nl": 1e-12,
        "gal": _US_GALLON,
    },
    UnitPowers(m=3, s=-1): {
        "lpm": 1e-3 / 60,
        "lph": 1e-3 / 3600,
        "ccm mlpm": 1e-6 / 60,
        "gpm": _US_GALLON / 60,
        "gph": _US_GALLON / 3600,
        "cfm": 0.3048**3 / 60,
        "cmh": 1 / 3600,
    },
    UnitPowers(kg=1, m=-1, s=-2): {
        "pa pascal": 1,
        "hpa mbar millibar": 100,
        "kpa kpad kilopascal": 1e3,
        "MPa mpa megapascal": 1e6,
        "mPa": 1e-3,
        "bar": 1e5,
        "atm": 101325,
        "psi psid": 6894.757293168,
        "torr mmhg": 133.3224,
        "inhg": 3386.389,
        "mwater": _METRE_OF_WATER,
        "cmwater": _METRE_OF_WATER / 100,
        "mmwater": _METRE_OF_WATER / 1000,
        "inwater": _METRE_OF_WATER * 0.0254,
        "ftwater": _METRE_OF_WATER * 0.3048,
    },
    UnitPowers(kg=1, m=1, s=-2): {"n": 1, "kn": 1e3, "kgf": 9.80665, "lbf": 9.80665 * _POUND},
    UnitPowers(kg=1, m=2, s=-2): {"j": 1, "kj": 1e3, "btu": 1055.05585262},
    UnitPowers(kg=1, m=2, s=-3): {"w watt": 1, "mW mw": 1e-3, "kw": 1e3, "MW": 1e6, "uw": 1e-6},
    UnitPowers(kg=1, m=-1, s=-1): {"cp": 1e-3, "pas": 1},
    # These two are products without a space, as in W/mK, which nobody means as millikelvin.
    UnitPowers(m=1, K=1): {"mk": 1},
    UnitPowers(kg=1, K=1): {"kgk": 1},
}
_UNIT_BY_SPELLING = {
    spelling: PhysicalUnit(powers, scale, _OFFSETS.get(spellings, 0.0))
    for powers, scales in _SPELLINGS.items()
    for spellings, scale in scales.items()
    for spelling in spellings.split()
}
# These patterns and their replacements, in this order, bring a unit's text to the spellings above.
_RESPELLINGS = (
    (r"\*\*", "^"),
    (r"[µμ]", "u"),
    (r"[−–]", "-"),
    # Metre and litre take their American spelling.
    (r"tre(?=s?\b)", "ter"),
    # A column of water is also written H2O, Aq, w.c. or w.g.
    (r"\s*(h2o|aq|w\.?[cg]\b\.?)", "water"),
    # The degree sign of a temperature is dropped, whatever a wrong code page has made of it.
    (r"(?<![a-z])(deg(rees?)?[. ]*|[^\x00-\x7f]+ ?|\?)(?=([cfk]|celsius|fahrenheit)\b)", ""),
    (r"^(?-i:o(?=[CF]$))", ""),
    (r"\sper\s", "/"),
    # Brackets and all signs of multiplication become spaces.
    (r"[(){}\[\]·⋅*]|\.(?!\d)|-(?=[a-z])", " "),
)
# One factor of a unit has three groups: an optional slash, a word, and an optional exponent.
_FACTOR = re.compile(r"\s*(/?)\s*([^\s\d/^-]+|^1(?=\s*/))(?:\^? ?(-?[1-4]))?\s*")
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_MAX_UNIT_CHARACTERS = 30


@lru_cache(maxsize=4096)
def unit_of(text: str) -> PhysicalUnit | None:
    """Read a unit such as µm, deg C, mL min-1 or W/(m·K). Return None if the text is no unit."""
    # UTF-8 that was read as Latin-1 has an Â before µ and °, and º is often typed for °.
    text = unicodedata.normalize("NFKC", text.replace("Â", "").replace("º", "°")).strip("[]() ")
    if text in _UNIT_BY_SPELLING:
        return _UNIT_BY_SPELLING[text]
    if len(text) > _MAX_UNIT_CHARACTERS:
        return None
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text, flags=re.IGNORECASE)
    factors = _FACTOR.findall(text)
    left_over = _FACTOR.sub("", text)
    if not factors or left_over:
        return None
    slash, word, exponent = factors[0]
    if len(factors) == 1 and not slash and not exponent:
        # Only a unit that stands alone keeps its offset: °C does, but W/°C does not.
        return _unit_of_word(word)
    return _product_of(factors)


def _unit_of_word(word: str) -> PhysicalUnit | None:
    """Look up one word: as it is written, then in lower case, then without a plural s."""
    spellings = [word, word.casefold()]
    # In a word as short as "gs", the s is no plural.
    if len(word) > 3:
        spellings.append(word.casefold().removesuffix("s"))
    for spelling in spellings:
        if spelling in _UNIT_BY_SPELLING:
            return _UNIT_BY_SPELLING[spelling]
    return None


def _product_of(factors: list[tuple[str, str, str]]) -> PhysicalUnit | None:
    """Multiply the matches of `_FACTOR`, or return None if a word is unknown.

    Every factor after the first slash divides, so that W/m K means W/(m·K).
    """
    powers = UnitPowers()
    scale = 1.0
    sign = 1
    for slash, word, exponent in factors:
        unit = _unit_of_word(word)
        if unit is None:
            return None
        if slash:
            sign = -1
        power = sign * int(exponent or 1)
        powers = UnitPowers(*(a + power * b for a, b in zip(powers, unit.powers, strict=True)))
        scale *= unit.scale**power
    return PhysicalUnit(powers, _without_round_off(scale))


def _powers_of(dimension: str) -> UnitPowers | None:
    si_unit = unit_of(DIMENSIONS.get(dimension, "").partition(",")[0])
    return si_unit.powers if si_unit else None


def _without_round_off(value: float) -> float:
    """Round to 15 digits, so that 200 µm gives the same float as 2e-4 m."""
    return float(f"{value:.15g}")


@lru_cache(maxsize=256)
def section_unit(text: str) -> str | None:
    """Return the key of `METRES` that a text such as "microns" means, or None."""
    return next((name for name in METRES if unit_of(name) == unit_of(text)), None)


def read_quantity(text: str, dimension: str, into: str | None = None) -> float:
    """Return the value of text such as 200um, 2 L/min or 25C: in SI, or in the unit `into`.

    A number without a unit is returned as it is. Text that is no quantity of this dimension raises
    InputError.
    """
    unit = None
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if match:
        number, unit_text = match.groups()
        if not unit_text:
            return float(number)
        unit = unit_of(unit_text)
    if unit is None or not unit.measures(dimension):
        advice = f"Write a number with a decimal point, and one of {DIMENSIONS[dimension]}."
        raise InputError("unknown_unit", f"{text[:40]!r} is no {dimension}. {advice}")
    value = unit.to_si(float(number), dimension)
    target = unit_of(into) if into else None
    return _without_round_off(value / target.scale) if target else value
