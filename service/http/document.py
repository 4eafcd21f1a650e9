"""The OpenAPI document.

Workers parse the bodies, so FastAPI sees no request model. `describe_route` therefore describes a
route with placeholders for its models, and `openapi_document` turns those into schemas when the
document is first asked for.
"""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import JsonSchemaMode, models_json_schema
from starlette.responses import Response

import ductwise
from ductwise.base.problem_details import Problem
from ductwise.service.example_requests import examples
from ductwise.service.http.gate import needs_key
from ductwise.service.json_schemas import PlainSchemas
from ductwise.service.work import JSON, PROBLEM_JSON

DESCRIPTION = """\
Any duct or microchannel cross-section in; exact laminar fRe and Nu out, beside the compact models.

Lengths inside `section`, and the `geometry` of an answer, are in `section.unit`. Angles are in
degrees. Everything else is SI, with temperatures in kelvin. Dh = 4A/P, with the whole wetted
perimeter; `fRe` is Fanning's. H1 is uniform heat per length with a wall temperature that is uniform
round the section, H2 is uniform flux, and T is uniform wall temperature.

Errors are RFC 9457 problems with a stable `code`.
"""
_MEANING_OF_STATUS = {
    401: "The service has a key, and the request did not carry it.",
    403: "The `Host` or the `Origin` is that of another site.",
    404: "There is no such job.",
    409: "The job's file is damaged, or from a later version of Ductwise.",
    413: "The body is past its size limit.",
    422: "Bad input; `detail` names the cause and the cure.",
    500: "The worker crashed or ran out of memory; no other request is affected.",
    503: "The queue is full, or workers or the data folder are lacking. See `Retry-After`.",
    504: "The solve passed the time limit.",
    507: "The service's disk is full. What is stored is unharmed.",
}
# Any route that sends work to a worker can answer with these statuses.
WORKER_ERRORS = (413, 422, 500, 503, 504)
# The routes under these paths write to the disk, if only a temporary file.
_PATHS_THAT_WRITE = ("/v1/jobs", "/v1/solve/vtu")
_STORAGE_ERRORS = (503, 507)

_placeholders: dict[tuple[type[BaseModel], JsonSchemaMode], dict[str, Any]] = {}


def schema_reference(
    model: type[BaseModel], mode: JsonSchemaMode = "serialization"
) -> dict[str, Any]:
    """Return a placeholder for a model's schema. Building the schema now would slow the start."""
    return _placeholders.setdefault((model, mode), {"$ref": f"model:{len(_placeholders)}"})


def json_body(model: type[BaseModel], examples_name: str) -> dict[str, Any]:
    """Describe a JSON request body, with the examples of the file `examples/NAME.json`."""
    return {
        JSON: {"schema": schema_reference(model, "validation"), "examples": examples(examples_name)}
    }


def describe_route(
    answer: type[BaseModel] | dict[str, Any],
    body: dict[str, Any] | None = None,
    errors: tuple[int, ...] = WORKER_ERRORS,
    status: int = 200,
) -> dict[str, Any]:
    """Return the keywords that describe a route to FastAPI's decorators.

    `answer` is a model, or OpenAPI content by media type, as `body` is. `status` is that of a
    success, and `errors` are the other statuses that the route can give.
    """
    content = answer if isinstance(answer, dict) else {JSON: {"schema": schema_reference(answer)}}
    responses = {str(status): {"content": content} if content else {}}
    responses |= {str(code): _describe_error(code) for code in errors}
    extra: dict[str, Any] = {"responses": responses}
    if body:
        extra["requestBody"] = {"required": True, "content": body}
    return {"openapi_extra": extra, "status_code": status, "response_class": Response}


def _describe_error(status: int) -> dict[str, Any]:
    return {
        "description": _MEANING_OF_STATUS[status],
        "content": {PROBLEM_JSON: {"schema": schema_reference(Problem)}},
    }


def openapi_document(app: FastAPI, with_key: bool, root_path: str) -> dict[str, Any]:
    """Build the document of a service, which may ask for a key and stand behind a proxy's path."""
    document = get_openapi(
        title="Ductwise", version=ductwise.__version__, description=DESCRIPTION, routes=app.routes
    )
    if root_path:
        document["servers"] = [{"url": root_path}]
    components = document.setdefault("components", {})
    for path, methods in document["paths"].items():
        for operation in methods.values():
            _add_common_errors(operation, path, with_key)
    if with_key:
        components["securitySchemes"] = {"bearer": {"type": "http", "scheme": "bearer"}}
    references, definitions = models_json_schema(
        list(_placeholders),
        ref_template="#/components/schemas/{model}",
        schema_generator=PlainSchemas,
    )
    components["schemas"] = definitions["$defs"]
    by_placeholder = {mark["$ref"]: references[key] for key, mark in _placeholders.items()}
    return _resolved(document, by_placeholder)


def _add_common_errors(operation: dict[str, Any], path: str, with_key: bool) -> None:
    """Add to an operation's responses the errors of the access checks and of the disk."""
    responses = operation["responses"]
    # FastAPI describes an error body of its own, which this service never sends.
    if "422" in responses:
        responses["422"] = _describe_error(422)
    responses["403"] = _describe_error(403)
    takes_form = "multipart/form-data" in operation.get("requestBody", {}).get("content", {})
    if takes_form or path.startswith(_PATHS_THAT_WRITE):
        for status in _STORAGE_ERRORS:
            responses[str(status)] = _describe_error(status)
    if with_key and needs_key(path):
        operation["security"] = [{"bearer": []}]
        responses["401"] = _describe_error(401)


def _resolved(node: Any, references: dict[str, Any]) -> Any:
    """Return a part of the document with each placeholder replaced by its real reference."""
    if isinstance(node, list):
        return [_resolved(item, references) for item in node]
    if not isinstance(node, dict):
        return node
    if node.get("$ref") in references:
        return references[node["$ref"]]
    return {key: _resolved(value, references) for key, value in node.items()}
