"""The words that people write in tables, as data for the stages of the reader.

Most entries are alternatives for a regular expression. The names of the fields themselves are with
each kind of table, and in `channel_fields`.
"""

import re

# Cells

MISSING_VALUES = frozenset(
    {"", "-", "--", "---", "–", "—", "−"}
    | {"na", "n/a", "n.a", "n.a.", "#n/a", "nd", "n/d", "n.d.", "n.m."}
    | {"nan", "none", "null", "missing", "not measured"}
)
"""What stands for no value, in lower case."""

DITTO_MARKS = ('"', '""', "''", "〃", "”", "„", "ditto")
"""What stands for the cell above."""

# Units

NO_UNIT = ("", "-", "1", "-1")
"""Texts that pass for the unit of a pure number, but are more likely a dash or a digit."""

NOT_A_WATER_COLUMN = r"(?!H2O|Hg|w)"
"""What has to follow "in " for it to be the preposition, unlike in "in H2O", "in Hg", "in wc"."""

UNIT_ROW_LABEL = re.compile(r"(?i)\W*(y_)?(units?|einheit(en)?)(_label)?\b\W*")
"""The label of a row of units: "Units:", "[Einheit]", or LabVIEW's "Y_Unit_Label"."""

# Headings, as their keys: in lower case, and with letters and digits only.

SCATTER_WORDS = "std|err|uncert|sigma|deviation|accuracy"
"""Words that make a column the scatter of a quantity, and not the quantity: "dp std"."""

REMARK_HEADING = re.compile(r"(note|comment|remark|description|label)s?")
"""The heading of a column of free text."""

UNIT_COLUMN_HEADING = re.compile(r"|units?|uom|.*einheit(en)?|unit[éeà]s?|unidad(es)?|measure")
"""The heading of a column of units, which may also be empty: "UoM", "Maßeinheit", "Unité"."""

NAMED_UNIT_COLUMN_HEADING = re.compile(r"units?(?:of)?(?P<after>.+)|(?P<before>.+?)(?:units?|uom)")
"""The heading of a column of units that names another column: "Unit of width", "dp unit"."""

NEIGHBOUR_UNIT_COLUMN_HEADING = re.compile(r"|.?(units?|uom)")
"""The heading of a column of units for its left neighbour: none, "unit", or "w_unit"."""

PLAIN_FLOW_HEADINGS = ("flow", "flowrate")
"""Headings whose unit says beyond doubt whether they are a mass flow or a volume flow."""

# The names of rows that sum up other rows, by how surely they do. Letter case does not matter.

SURE_STATISTICS = (
    # These may follow another word, as in "Run average" or "Rel. uncertainty".
    r"(\w+\.? )?(sum|(sub)?totals?|mean|av(erage|g|e)|median|variance|accuracy|uncertaint(y|ies)"
    r"|deviation|st(an)?d?(ard)?\W*(dev|deviation|err|error|abweichung)|s\.?d|std)"
    # These stand alone.
    r"|summe|mittel(wert)?|moyenne|sem|rms|sigma|σ|cv|u9[59]|count|(rel\.? |abs\.? )?errors?"
    r"|stdev\.?[spa]|stabw|durchschnitt|promedio|[ée]cart.type|rsd|unc|x̄|number of \w+"
    # These are confidence intervals, as in "95% CI".
    r"|9\d ?% ?(ci|conf\w*\.?( interval)?)|ci ?9[059]"
)
"""Names that nobody gives to a run or a point: "Mean", "Std. dev", "Total"."""

LIKELY_STATISTICS = "range|tolerance"
"""Names that a section might have, though hardly a run or a point."""

EXTREME_STATISTICS = r"min(imum)?|max(imum)?|(mean|average|avg)[ _].+|max-min|overall"
"""Names that may also be those of a case: "max", "Average low flow"."""

SHORT_STATISTICS = r"n|u|se|ci|cg|var|cov|media|spread|precision|resolution|samples"
"""Names that may also be labels, as N and SE are among the points of the compass."""

QUANTILE_STATISTICS = r"\d\d?(\.\d)? ?%|q[13]|iqr|(lower |upper )?quartile|\d+(st|th)? percentile"
"""Names of quantiles, which may also be settings: "25%", "Q1"."""

CENTRE_STATISTICS = r"cent(re|er|roid)|origin|midpoint|cog|schwerpunkt"
"""Names of an outline's centre, which may also be those of a point on it."""

STATISTIC_QUALIFIERS = r"values?|sd|(of|for|over|day|group|series|set) .*|\(.*\)|\[.*\]|\d+"
"""What may follow the name of a statistic: "Mean value", "Mean of day 2", "Mean (n = 5)"."""

# The words of titles and notes that state a unit, in lower case.

FILLER_WORDS = (
    r"alle?|the|is|are|were|and|of|for|units?|uom|axis|einheit|notes?"
    r"|given|measured|expressed|reported|recorded|logged|stated|listed|shown|quoted"
)
"""Words that do not tell which columns are meant: "All the widths are given in mm"."""

GENERAL_WORDS = (
    r"values?|data|readings|numbers|dimensions?|sizes?|lengths?|coordinates|coords|maße|abmessungen"
    r"|profile|outline|section|contour|geometry|points|trace|shape|channels?|angles?|powers?"
    r"|dims|dimensiones|cotes|measurements|everything"
    r"|pressures?|druck|t|temps?|temperature?[sn]?|flows?|flowrates?|rates?"
)
"""Words that mean every column that the unit fits: "Sizes in mm", "Temperatures in °C"."""

OTHER_OBJECTS = (
    r"in(let)?|out(let)?|ambient|room|supply|system|absolute|atmospheric|bath|reference|back|total"
    r"|scan|stylus|tip|step|pixel|wafer|die|mesh|grid|grain|particle|sampling|cutoff|heater"
)
"""Words that turn a note to something outside the table: "Ambient temperature in °C"."""

OTHER_QUANTITIES = (
    r"\w+ness|\w+ance|radius|resolution|accuracy|spacing|pitch|range|offset|\w*length|error"
)
"""Quantities that a title may give a unit of their own: "Roughness (nm)"."""
