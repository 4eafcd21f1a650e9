"""The script behind `make openapi`, which writes the OpenAPI document and its example requests."""

import json
import sys
from pathlib import Path
from typing import Any

from ductwise.service.http.app import create_app
from ductwise.service.settings import Settings
from ductwise.service.work import JSON


def generated_files() -> dict[str, str]:
    """Return the text of each file by its relative path.

    `examples/ROUTE/NAME.json` is a body for `POST /v1/ROUTE`.
    """
    document = create_app(Settings()).openapi()
    files: dict[str, Any] = {"openapi.json": document}
    for path, methods in document["paths"].items():
        content = methods.get("post", {}).get("requestBody", {}).get("content", {})
        for name, example in content.get(JSON, {}).get("examples", {}).items():
            files[f"examples/{path.removeprefix('/v1/')}/{name}.json"] = example["value"]
    return {
        path: json.dumps(value, indent=2, ensure_ascii=False) + "\n"
        for path, value in files.items()
    }


def write_openapi_files(folder: Path) -> None:
    for old in folder.glob("examples/**/*.json"):
        old.unlink()
    for path, text in generated_files().items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    write_openapi_files(Path(sys.argv[1]))
