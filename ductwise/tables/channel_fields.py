"""How people head the columns of a channel's flows and temperatures.

The patterns are for the keys of headings, so "T_in" is matched as "tin". See `kinds.TableField`.
"""

from ductwise.tables.kinds import TableField
from ductwise.tables.vocabulary import SCATTER_WORDS

_TEMPERATURE = "(t|temp|temperature|temperatur|θ)"
_FLUID = "(fluid|water|coolant|air|gas|liquid|f)?"
_TYPICAL = "(mean|avg|average|meas|measured)?"
_NO_SCATTER = f"(?!.*({SCATTER_WORDS}))"
# Any heading with a word for flow, such as "Water flow", but not "Bypass flow" or "Flow setpoint".
_ANY_FLOW = f"{_NO_SCATTER}(?!.*(total|bypass|leak|set)).*(flow|durchfluss|débit|debit|caudal).*"


def _temperature(name: str, places: str, has_positions: bool = False) -> TableField:
    """Return the field of the temperature at a place, which `places` gives the words for.

    Its names are such as "T_in" and "Water inlet temp". Its hints may lack the word for
    temperature or add one for a mean, as "Water in" and "T_wall_avg" do.
    """
    names = f"{_FLUID}({_TEMPERATURE}{_FLUID}({places})|({places}){_FLUID}{_TEMPERATURE})"
    hints = f"{_TYPICAL}({_FLUID}({places})|{names}){_TYPICAL}"
    return TableField(f"{name}_temperature", "temperature", names, hints, has_positions)


CHANNEL_FIELDS = {
    field.name: field
    for field in (
        TableField("reynolds", "number", names="re|re(dh|d)|reynolds(number|no|zahl)"),
        TableField(
            "mass_flow",
            "mass flow",
            names="massflowrate|mdot|ṁ|mfr|massenstrom",
            hints=f"m|g|w|q|qm|{_ANY_FLOW}",
        ),
        TableField(
            "volume_flow",
            "volume flow",
            names="vol(ume|umetric)?flow(rate)?|[vq]dot|volumenstrom",
            hints=f"q|v|qv|f|{_ANY_FLOW}",
        ),
        TableField(
            "pressure_drop",
            "pressure",
            names="(d|δ|del|delta)p|p1p2|pinpout|(p|press|pressure)(drop|loss|diff|difference)"
            "|druckverlust|diff(erential)?(p|press|pressure)|(δ|delta)pressure",
            hints=f"{_NO_SCATTER}.*(drop|loss|diff|δp|deltap).*|dp{_TYPICAL}",
        ),
        TableField(
            "power",
            "power",
            names="heat(er|ing|input)?power|heatinput",
            hints="q|p|qin|pel|heat(er)?",
        ),
        _temperature("inlet", "in|inlet|i|entry|ein|eintritt"),
        _temperature("outlet", "out|outlet|o|exit|aus|austritt"),
        _temperature("wall", "wall|w|wand|surf|surface", has_positions=True),
        _temperature("bulk", "bulk|b", has_positions=True),
    )
}
