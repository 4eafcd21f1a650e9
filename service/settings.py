"""The service's settings. `ductwise serve` fills them from its flags and DUCTWISE_* variables."""

import contextlib
import ipaddress
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from platformdirs import user_data_path

from ductwise.base.errors import InputError
from ductwise.studies.execution.choice import core_count
from ductwise.studies.execution.executor import Budget

_HOST_PATTERN = re.compile(r"\*|(\*\.)?[\w-]+(\.[\w-]+)*|[\da-f:.]+", re.ASCII)
_ROOT_PATH_PATTERN = re.compile(r"(/(?!\.+(/|$))[\w.~@:+-]+)*", re.ASCII)


def default_data_dir() -> Path:
    return user_data_path("ductwise", appauthor=False)


@dataclass(frozen=True)
class Settings:
    """How a service listens, whom it lets in, and what its requests may use."""

    host: str = "127.0.0.1"
    port: int = 8000
    workers: int = field(default_factory=core_count)
    data_dir: Path = field(default_factory=default_data_dir)
    scheduler: str | None = None
    """The address of a Dask scheduler, whose cluster then solves the batches and the jobs."""
    api_key: str | None = field(default=None, repr=False)
    allow_unauthenticated: bool = False
    cors_origins: tuple[str, ...] = ()
    allowed_hosts: tuple[str, ...] = ()
    root_path: str = ""
    """The path under which a proxy publishes the service."""
    max_queue: int = 64
    """The number of requests that may wait for a worker."""
    max_body_mb: float = 10
    max_job_mb: float = 256
    budget: Budget = field(default_factory=Budget)
    """The time, the memory and the sizes that one solve may use."""

    def __post_init__(self) -> None:
        if not (self.api_key or self.allow_unauthenticated or self.on_loopback):
            raise InputError(
                "invalid_setting",
                f"--host {self.host} lets other machines in. Set DUCTWISE_API_KEY, "
                "or pass --allow-unauthenticated.",
            )
        for name in self.allowed_hosts:
            if not _HOST_PATTERN.fullmatch(name):
                detail = f"--allowed-hosts takes names like cad.example or *.example, not {name!r}."
                raise InputError("invalid_setting", detail)
        if not _ROOT_PATH_PATTERN.fullmatch(self.root_path):
            detail = f"--root-path takes a plain path like /ductwise, not {self.root_path!r}."
            raise InputError("invalid_setting", detail)

    @property
    def on_loopback(self) -> bool:
        """Whether only this machine can reach the service."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"


def host_and_port(address: str) -> tuple[str, int | None]:
    """Split a `Host` header or an origin into host and port. A malformed one has an empty host."""
    with contextlib.suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"//{address}")
        if "@" not in parts.netloc:
            return (parts.hostname or "").removesuffix("."), parts.port
    return "", None
