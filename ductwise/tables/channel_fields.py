"""How people head the columns of a channel's flows and temperatures. See `tables.fields.Field`."""

from ductwise.tables.kinds import SPREAD, Field

_T = "(t|temp|temperature|temperatur|θ)"
_FLUID = "(fluid|water|coolant|air|gas|liquid|f)?"
_TYPICAL = "(mean|avg|average|meas|measured)?"
_NO_SPREAD = f"(?!.*({SPREAD}))"
_ANY_FLOW = f"{_NO_SPREAD}(?!.*(total|bypass|leak|set)).*(flow|durchfluss|débit|debit|caudal).*"


def _temperature(name: str, places: str, along: bool = False) -> Field:
    names = f"{_FLUID}({_T}{_FLUID}({places})|({places}){_FLUID}{_T})"
    hints = f"{_TYPICAL}({_FLUID}({places})|{names}){_TYPICAL}"
    return Field(f"{name}_temperature", "temperature", names, hints=hints, along=along)


NAMED = {
    field.name: field
    for field in (
        Field("reynolds", "number", "re|re(dh|d)|reynolds(number|no|zahl)"),
        Field(
            "mass_flow",
            "mass flow",
            "massflowrate|mdot|ṁ|mfr|massenstrom",
            f"m|g|w|q|qm|{_ANY_FLOW}",
        ),
        Field(
            "volume_flow",
            "volume flow",
            "vol(ume|umetric)?flow(rate)?|[vq]dot|volumenstrom",
            f"q|v|qv|f|{_ANY_FLOW}",
        ),
        Field(
            "pressure_drop",
            "pressure",
            "(d|δ|del|delta)p|p1p2|pinpout|(p|press|pressure)(drop|loss|diff|difference)|druckverlust"
            "|diff(erential)?(p|press|pressure)|(δ|delta)pressure",
            f"{_NO_SPREAD}.*(drop|loss|diff|δp|deltap).*|dp{_TYPICAL}",
        ),
        Field("power", "power", "heat(er|ing|input)?power|heatinput", "q|p|qin|pel|heat(er)?"),
        _temperature("inlet", "in|inlet|i|entry|ein|eintritt"),
        _temperature("outlet", "out|outlet|o|exit|aus|austritt"),
        _temperature("wall", "wall|w|wand|surf|surface", along=True),
        _temperature("bulk", "bulk|b", along=True),
    )
}
