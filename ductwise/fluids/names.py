"""From the name that a user types to an entry of CoolProp's lists.

Only such an entry is passed to CoolProp, never the user's own text.
"""

import difflib
import re
from functools import cache
from typing import NamedTuple

from CoolProp import CoolProp

from ductwise.base.errors import InputError

_MAX_NAME_CHARACTERS = 80
# A name may start with INCOMP::, and end in a concentration, as in MEG-30% or MEG[0.3].
_SPELLING = re.compile(
    r"(?P<incompressible>incomp::)?(?P<name>.+?)"
    r"(?:[- ]?(?<=[- ])(?P<percent>\d+(?:\.\d+)?) ?%|\[(?P<fraction>\d*\.?\d+)\])?",
    re.ASCII | re.DOTALL,
)
# A blend is a glycol and its percentage in either order, as in PG25, EGW 50/50 or 30% EG.
_GLYCOL = r"(?P<glycol>[ep]gw?|(?:ethylene|propylene)[- ]?glycol)(?:[-/ ](?:in )?water)?"
_SHARE = r"(?P<share>\d\d(?:\.\d+)?)(?: ?%|/(?P<water>\d\d))?"
_BLENDS = [re.compile(f"{a}[- ]?{b}", re.ASCII) for a, b in ((_GLYCOL, _SHARE), (_SHARE, _GLYCOL))]
_HINT = (
    "Names are CoolProp's, such as water, air, nitrogen, R134a, or MEG-30% or PG25 for a glycol "
    "mixture. Give any other fluid by its constants, or by a table against temperature."
)
# What people call CoolProp's fluids.
_EVERYDAY_NAMES = {
    "ethyleneglycol": "meg",
    "propyleneglycol": "mpg",
    "seawater": "mitsw",
    "glycerol": "mgl",
    "diwater": "water",
    "deionizedwater": "water",
    "deionisedwater": "water",
    "distilledwater": "water",
    "steam": "water",
    "sodium": "liqna",
    "leadbismuth": "lbe",
    "solarsalt": "nak",
    "hfe7100": "hfe2",
    "novec7100": "hfe2",
    "therminol66": "t66",
    "therminol72": "t72",
    "therminolvp1": "tvp1",
    "therminold12": "td12",
    "syltherm800": "s800",
    "sylthermxlt": "xlt",
    "dowthermj": "dowj",
    "dowthermq": "dowq",
}


class CoolPropEntry(NamedTuple):
    """One fluid in CoolProp's lists."""

    backend: str
    """HEOS for an equation of state, or INCOMP for fits to the properties of a liquid."""
    name: str
    is_solution: bool = False
    """Whether it is a solution, which needs a concentration."""


def _name_key(name: str) -> str:
    """Return a name in lower case and without spaces or hyphens, as the lists are keyed."""
    return re.sub(r"[ -]", "", name.casefold())


@cache
def _pure_fluids() -> dict[str, CoolPropEntry]:
    return {
        _name_key(alias): CoolPropEntry("HEOS", name)
        for name in CoolProp.get_global_param_string("FluidsList").split(",")
        for alias in (name, *CoolProp.get_aliases(name))
    }


@cache
def _incompressible_liquids() -> dict[str, CoolPropEntry]:
    return {
        _name_key(name): CoolPropEntry("INCOMP", name, kind == "solution")
        for kind in ("pure", "solution")
        for name in CoolProp.get_global_param_string(f"incompressible_list_{kind}").split(",")
        if not name.startswith("Example")
    }


def _glycol_blend(text: str) -> tuple[CoolPropEntry, float] | None:
    """Return the entry and the concentration of a glycol in water, or None for another name.

    The trade's PG25 and EGW 50/50 are by volume. Spelt out, a glycol is by mass, as MEG is.
    """
    match = next(filter(None, (blend.fullmatch(text) for blend in _BLENDS)), None)
    if match is None:
        return None
    percent = float(match["share"])
    if match["water"] and percent + float(match["water"]) != 100:
        return None
    # CoolProp's AEG and APG are ethylene and propylene glycol by volume, its MEG and MPG by mass.
    is_abbreviated = len(match["glycol"]) <= 3
    prefix = "a" if is_abbreviated else "m"
    initial = match["glycol"][0]
    return _incompressible_liquids()[f"{prefix}{initial}g"], percent / 100


def find_coolprop_fluid(text: str) -> tuple[CoolPropEntry, float | None]:
    """Return the entry that a name means, and its concentration as a fraction if it has one."""
    spelling = None
    if len(text) <= _MAX_NAME_CHARACTERS:
        spelling = _SPELLING.fullmatch(text.strip().casefold())
    if spelling is None:
        shown = text[:_MAX_NAME_CHARACTERS]
        raise InputError("unknown_fluid", f"fluid: {shown!r} is no fluid's name. {_HINT}")
    if blend := _glycol_blend(spelling[0]):
        return blend
    known = _incompressible_liquids()
    if not spelling["incompressible"]:
        known = known | _pure_fluids()
    key = _name_key(spelling["name"])
    entry = known.get(_EVERYDAY_NAMES.get(key, key))
    if entry is None:
        suggestion = _suggestion(key, known)
        raise InputError("unknown_fluid", f"fluid: {text!r} is not known.{suggestion} {_HINT}")
    concentration = None
    if spelling["percent"]:
        concentration = float(spelling["percent"]) / 100
    elif spelling["fraction"]:
        concentration = float(spelling["fraction"])
    _check_concentration(entry, concentration)
    return entry, concentration


def _suggestion(key: str, known: dict[str, CoolPropEntry]) -> str:
    """Return a sentence that suggests a similar name, after a space; or an empty string."""
    # One digit away from a refrigerant's number is another fluid.
    if re.search(r"\d", key):
        return ""
    similar = difflib.get_close_matches(key, known, n=1, cutoff=0.8)
    return f" Did you mean {known[similar[0]].name}?" if similar else ""


def _check_concentration(entry: CoolPropEntry, concentration: float | None) -> None:
    """Refuse a solution without a concentration, and a pure fluid with one."""
    if entry.is_solution and concentration is None:
        advice = f"is a solution: give its concentration, as in {entry.name}-30%"
    elif not entry.is_solution and concentration is not None:
        advice = "takes no concentration; glycols in water are MEG-30% and MPG-30%"
    else:
        return
    raise InputError("unknown_fluid", f"fluid: {entry.name} {advice}.")
