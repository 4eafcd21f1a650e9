"""The `error` of a row that could not be solved."""

from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.problem_details import details_of

# These are part of the row format, which Python callers read and jobs store. They never set the
# status of an HTTP response.
_REFUSED = {"title": "Unprocessable Entity", "status": 422}
_TIMED_OUT = {"title": "Gateway Timeout", "status": 504}
_FAILED = {"title": "Internal Server Error", "status": 500}


def row_error(error: BaseException) -> dict[str, Any]:
    """Return an error as the problem (RFC 9457) that a request of its own would have got."""
    details = details_of(error)
    # A drawing's whole sheet would make each of many rows a megabyte.
    details.pop("sheet", None)
    for candidate in details.get("candidates", ()):
        candidate.pop("outline", None)
    if isinstance(error, InputError):
        status = _REFUSED
    elif details["code"] == "time_limit":
        status = _TIMED_OUT
    else:
        status = _FAILED
    return {"type": "about:blank"} | status | details
