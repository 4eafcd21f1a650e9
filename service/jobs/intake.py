"""What a worker does with the body of a batch or a job: it reads the items, and stores a job."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from ductwise.base.json_input import json_text, read_json
from ductwise.base.validation import parse
from ductwise.service.forms import RequestBody
from ductwise.service.jobs.store import JobDraft
from ductwise.service.table_uploads import uploaded_source
from ductwise.studies.screening.items import Item, item_of
from ductwise.studies.screening.json_items import stream_items
from ductwise.studies.screening.request import MAX_BATCH, MAX_JOB, ScreenRequest
from ductwise.studies.screening.sources import ItemSource
from ductwise.studies.screening.sweep import checked_sweep, too_many_items


def read_batch(body: bytes) -> ItemSource:
    """Return the items of a batch's JSON request, as a list."""
    request = parse(ScreenRequest, read_json(body))
    items: Iterable[Item]
    if request.items is None:
        items = checked_sweep(request.sweep, MAX_BATCH, request.analysis)
    elif len(request.items) > MAX_BATCH:
        raise too_many_items(f"{len(request.items):,}", MAX_BATCH)
    else:
        items = (item_of(item).of_analysis(request.analysis) for item in request.items)
    return ItemSource(list(items), request.models_only, request.analysis)


def read_uploaded_batch(body: RequestBody) -> ItemSource:
    """Return the items of a batch's uploaded file, as a list."""
    with uploaded_source(body) as source:
        items = list(islice(source.items, MAX_BATCH + 1))
    if len(items) > MAX_BATCH:
        raise too_many_items(f"more than {MAX_BATCH:,}", MAX_BATCH)
    return source._replace(items=items)


def store_uploaded_job(body: RequestBody, job_path: Path) -> None:
    """Write the job file for an uploaded file of items."""
    with uploaded_source(body) as source, JobDraft(job_path.parent) as draft:
        draft.add_items(source.items)
        draft.accept(job_path, source.models_only)


def store_json_job(body_path: Path, job_path: Path) -> None:
    """Write the job file for a saved JSON request, which may be in any encoding."""
    try:
        _store_utf8_job(body_path, job_path)
    except UnicodeError:
        body_path.write_text(json_text(body_path.read_bytes()), "utf-8")
        _store_utf8_job(body_path, job_path)


def _store_utf8_job(body_path: Path, job_path: Path, assumed_analysis: str = "solve") -> None:
    """Write the job file while the request is read, since its items may not fit in memory.

    Each item is stored with its analysis. If the request names that only after its items, and it
    is not the assumed one, the request is read a second time.
    """
    # The other fields of the request appear here in the order in which they are read.
    fields: dict[str, Any] = {}
    with (
        body_path.open(encoding="utf-8-sig", newline="") as text,
        JobDraft(job_path.parent) as draft,
    ):
        draft.add_items(
            item.of_analysis(fields.get("analysis", assumed_analysis))
            for item in stream_items(text, fields)
        )
        request = parse(ScreenRequest, fields)
        if request.sweep is not None:
            draft.add_sweep(checked_sweep(request.sweep, MAX_JOB, request.analysis))
        elif request.analysis != assumed_analysis and _names_analysis_after_items(fields):
            _store_utf8_job(body_path, job_path, request.analysis)
            return
        draft.accept(job_path, request.models_only)


def _names_analysis_after_items(fields: dict[str, Any]) -> bool:
    names = list(fields)
    return names.index("analysis") > names.index("items")
