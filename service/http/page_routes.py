"""The page at `/`: static files that call the public API."""

from collections.abc import Iterator
from importlib import resources
from importlib.resources.abc import Traversable

from fastapi import APIRouter, Response
from starlette.exceptions import HTTPException

MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",
}


def _files_in(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, Traversable]]:
    """Yield every file under a folder, with its relative path."""
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _files_in(entry, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name, entry


def add_page_routes(router: APIRouter) -> None:
    # A request is looked up among these names, so it cannot reach any other file.
    files = dict(_files_in(resources.files("ductwise.service") / "page"))

    @router.get("/page/{name:path}", include_in_schema=False)
    def page_file(name: str) -> Response:
        media_type = MEDIA_TYPES.get(name.rpartition(".")[2])
        if name not in files or not media_type:
            raise HTTPException(404)
        return Response(files[name].read_bytes(), headers=HEADERS, media_type=media_type)

    @router.get("/", include_in_schema=False)
    def page() -> Response:
        return page_file("index.html")
