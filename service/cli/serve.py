"""`ductwise serve` starts the HTTP service."""

from typing import Annotated

from ductwise.base.limits import Limits
from ductwise.service.cli.options import (
    DataDir,
    MaxMemory,
    Scheduler,
    TimeLimit,
    Workers,
    limit_option,
    setting_option,
)
from ductwise.service.settings import Settings, default_data_dir, host_and_port
from ductwise.studies.execution.choice import core_count
from ductwise.studies.execution.executor import Budget


def serve_command(
    host: Annotated[str, setting_option("host", "Address to listen on.")] = Settings.host,
    port: Annotated[
        int, setting_option("port", "Port to listen on; 0 takes a free one.", min=0, max=65535)
    ] = Settings.port,
    workers: Workers = None,
    data_dir: DataDir = None,
    scheduler: Scheduler = None,
    api_key: Annotated[
        str | None,
        setting_option(
            "api_key", "Ask for this bearer key. The variable keeps it out of process lists."
        ),
    ] = None,
    allow_unauthenticated: Annotated[
        bool, setting_option("allow_unauthenticated", "Listen beyond this machine without a key.")
    ] = False,
    cors_origins: Annotated[
        str, setting_option("cors_origins", "Origins whose pages may call, separated by commas.")
    ] = "",
    allowed_hosts: Annotated[
        str,
        setting_option(
            "allowed_hosts", "Further host names that clients use, separated by commas."
        ),
    ] = "",
    root_path: Annotated[
        str, setting_option("root_path", "The path under which a proxy offers the service.")
    ] = "",
    time_limit: TimeLimit = Budget.seconds,
    max_memory_mb: MaxMemory = Budget.megabytes,
    max_queue: Annotated[
        int, limit_option("max_queue", "Requests that may wait for a worker.", least=0)
    ] = Settings.max_queue,
    max_body_mb: Annotated[
        float, limit_option("max_body_mb", "Size of a request, in MB.", least=0.001)
    ] = Settings.max_body_mb,
    max_job_mb: Annotated[
        float, limit_option("max_job_mb", "Size of a job's request, in MB.", least=0.001)
    ] = Settings.max_job_mb,
    max_vertices: Annotated[
        int, limit_option("max_vertices", "Vertices of a section.")
    ] = Limits.max_vertices,
    max_holes: Annotated[
        int, limit_option("max_holes", "Holes of a section.", least=0)
    ] = Limits.max_holes,
    max_aspect_ratio: Annotated[
        int, limit_option("max_aspect_ratio", "Perimeter over hydraulic diameter.")
    ] = Limits.max_aspect_ratio,
    max_unknowns: Annotated[
        int, limit_option("max_unknowns", "Unknowns of one solve.")
    ] = Limits.max_unknowns,
) -> None:
    """Start the HTTP service, with Swagger UI at /docs."""
    limits = Limits(
        max_vertices=max_vertices,
        max_holes=max_holes,
        max_aspect_ratio=max_aspect_ratio,
        max_unknowns=max_unknowns,
    )
    settings = Settings(
        host=host,
        port=port,
        workers=workers or core_count(),
        data_dir=data_dir or default_data_dir(),
        scheduler=scheduler,
        api_key=(api_key or "").strip() or None,
        allow_unauthenticated=allow_unauthenticated,
        cors_origins=tuple(origin.rstrip("/") for origin in _split_list(cors_origins)),
        allowed_hosts=tuple(host_and_port(name)[0] or name for name in _split_list(allowed_hosts)),
        root_path=f"/{root_path.strip('/')}".rstrip("/"),
        max_queue=max_queue,
        max_body_mb=max_body_mb,
        max_job_mb=max_job_mb,
        budget=Budget(time_limit, max_memory_mb, limits),
    )
    from ductwise.service.http import server

    server.run_server(settings)


def _split_list(text: str) -> list[str]:
    return text.replace(",", " ").split()
