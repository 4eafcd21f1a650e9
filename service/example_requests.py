"""The example requests that Swagger UI shows for each route, from the folder `examples`."""

import json
from importlib import resources
from typing import Any


def examples(name: str) -> dict[str, dict[str, Any]]:
    """Return a route's named examples, each with its `summary` and its request as `value`."""
    file = resources.files("ductwise.service") / "examples" / f"{name}.json"
    return json.loads(file.read_bytes())
