"""The warning codes, as `GET /v1/warnings` lists them."""

from functools import cache

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.base.warning_codes import TOPICS, WARNING_CODES, Topic

_TOPICS_IN_WORDS = " ".join(f"`{topic}`: {meaning}." for topic, meaning in TOPICS.items())


class WarningType(Output):
    """One kind of warning."""

    code: str = Field(description="The `code` of such a warning in an answer.")
    meaning: str = Field(description="What has happened when it is given.")
    concerns: list[Topic] = Field(
        description=f"The kinds of number that it puts in doubt. {_TOPICS_IN_WORDS}"
    )


class WarningCatalogue(Output):
    """Every kind of warning."""

    warnings: list[WarningType] = Field(description="One entry for each code.")


@cache
def warning_catalogue() -> WarningCatalogue:
    entries = [
        WarningType(code=code, meaning=entry.meaning, concerns=list(entry.concerns))
        for code, entry in WARNING_CODES.items()
    ]
    return WarningCatalogue(warnings=entries)
