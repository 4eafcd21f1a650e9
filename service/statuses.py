"""The HTTP status of each failure, and its body as an RFC 9457 problem."""

from http import HTTPStatus
from typing import Any

from ductwise.base.errors import Failure, InputError, Unavailable
from ductwise.base.files import NO_ROOM
from ductwise.base.problem_details import details_of

_STATUS_BY_CODE = {
    "client_gone": 400,
    "job_not_found": 404,
    "job_unreadable": 409,
    "body_too_large": 413,
    "time_limit": 504,
    "disk_full": 507,
}


def problem_body(status: int, code: str, detail: str) -> dict[str, Any]:
    """Return the members that every problem has."""
    head = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    return {**head, "code": code, "detail": detail}


def problem_of(error: BaseException) -> dict[str, Any]:
    """Return the problem that reports an error, with any further members that the error has."""
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        detail = f"The service has no room to write ({error.strerror}). Free some disk space."
        error = Failure("disk_full", detail)
    details = details_of(error)
    status = _status_of(error, details["code"])
    return problem_body(status, details["code"], details["detail"]) | details


def _status_of(error: BaseException, code: str) -> int:
    if isinstance(error, InputError):
        return 422
    if code in _STATUS_BY_CODE:
        return _STATUS_BY_CODE[code]
    return 503 if isinstance(error, Unavailable) else 500
