"""The OpenAPI document.

Workers parse the bodies, so FastAPI sees no request model: `operation` describes a route with the
models themselves, and `openapi` turns those into schemas when the document is first asked for.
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
ERRORS = {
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
WORKER_ERRORS = (413, 422, 500, 503, 504)
# These write to the disk, if only a temporary file, and so does any route that takes a form.
_STORING = ("/v1/jobs", "/v1/solve/vtu")
_STORAGE_ERRORS = (503, 507)

_schemas: dict[tuple[type[BaseModel], JsonSchemaMode], dict[str, Any]] = {}


def schema(model: type[BaseModel], mode: JsonSchemaMode = "serialization") -> dict[str, Any]:
    """Stands for the model's schema in a route's description."""
    return _schemas.setdefault((model, mode), {"$ref": f"model:{len(_schemas)}"})


def json_body(model: type[BaseModel], examples_name: str) -> dict[str, Any]:
    return {JSON: {"schema": schema(model, "validation"), "examples": examples(examples_name)}}


def operation(
    answer: type[BaseModel] | dict[str, Any],
    body: dict[str, Any] | None = None,
    errors: tuple[int, ...] = WORKER_ERRORS,
    status: int = 200,
) -> dict[str, Any]:
    """Keywords for FastAPI's route decorators. `answer` is a model, or content by media type."""
    content = answer if isinstance(answer, dict) else {JSON: {"schema": schema(answer)}}
    responses = {str(status): {"content": content} if content else {}}
    responses |= {str(code): _error(code) for code in errors}
    extra: dict[str, Any] = {"responses": responses}
    if body:
        extra["requestBody"] = {"required": True, "content": body}
    return {"openapi_extra": extra, "status_code": status, "response_class": Response}


def _error(status: int) -> dict[str, Any]:
    return {"description": ERRORS[status], "content": {PROBLEM_JSON: {"schema": schema(Problem)}}}


def openapi(app: FastAPI, with_key: bool, root_path: str) -> dict[str, Any]:
    document = get_openapi(
        title="Ductwise", version=ductwise.__version__, description=DESCRIPTION, routes=app.routes
    )
    if root_path:
        document["servers"] = [{"url": root_path}]
    components = document.setdefault("components", {})
    for path, methods in document["paths"].items():
        for described in methods.values():
            # FastAPI describes an error body of its own, which this service never sends.
            if "422" in described["responses"]:
                described["responses"]["422"] = _error(422)
            bodies = described.get("requestBody", {}).get("content", {})
            stores = path.startswith(_STORING) or "multipart/form-data" in bodies
            for status in (403, *_STORAGE_ERRORS) if stores else (403,):
                described["responses"][str(status)] = _error(status)
            if with_key and needs_key(path):
                described["security"] = [{"bearer": []}]
                described["responses"]["401"] = _error(401)
    if with_key:
        components["securitySchemes"] = {"bearer": {"type": "http", "scheme": "bearer"}}
    references, definitions = models_json_schema(
        list(_schemas), ref_template="#/components/schemas/{model}", schema_generator=PlainSchemas
    )
    components["schemas"] = definitions["$defs"]
    return _resolved(document, {mark["$ref"]: references[key] for key, mark in _schemas.items()})


def _resolved(node: Any, references: dict[str, Any]) -> Any:
    if isinstance(node, list):
        return [_resolved(item, references) for item in node]
    if not isinstance(node, dict):
        return node
    if node.get("$ref") in references:
        return references[node["$ref"]]
    return {key: _resolved(value, references) for key, value in node.items()}
