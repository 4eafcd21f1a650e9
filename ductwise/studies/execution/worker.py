"""What a worker process does before and around its tasks."""

import contextlib
import gc
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from ductwise.base.limits import Limits, using_limits

ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
ENVIRONMENT = {
    **ONE_THREAD,
    # CoolProp then loads in 0.4 s, not 3, and finds the same saturation states by iteration.
    "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY": "1",
    # loky would swap a process that has grown by 300 MB for a cold one that nobody watches.
    # The pool retires such a worker itself.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",
}
BACKGROUND_NICENESS = 10
PARENT_WATCH_SECONDS = 0.5
# Solving this section once loads the libraries and fills their caches.
_WARM_UP_SECTION = {"type": "isotropic_etch", "mask_width": 2, "depth": 1}


def prepare_worker(parent_id: int, background: bool, temporary_prefix: str) -> int:
    """Make this process a worker that has its libraries loaded, and return its process id.

    The names of its temporary files start with `temporary_prefix`, so that they can be found.
    """
    tempfile.template = temporary_prefix
    # The search for this folder writes a file, so it must be done before the disk is full.
    with contextlib.suppress(OSError):
        tempfile.gettempdir()
    # The command's rows may go to the same standard output, and CoolProp prints notes there.
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    # Ctrl-C reaches the whole process group; the parent decides what ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = psutil.Process(parent_id)
    threading.Thread(target=_exit_with_parent, args=(parent, temporary_prefix), daemon=True).start()
    if background:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process()
            process.nice(
                getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", process.nice() + BACKGROUND_NICENESS)
            )
    from ductwise.sections.developed import solve

    with using_limits(Limits()):
        solve(_WARM_UP_SECTION)
    # What has been loaded stays for good, so the garbage collector need not look at it again.
    gc.freeze()
    return os.getpid()


def run_with_limits(
    limits: Limits, function: Callable[..., Any], arguments: tuple[Any, ...]
) -> Any:
    with using_limits(limits):
        return function(*arguments)


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.status() not in (psutil.STATUS_ZOMBIE, psutil.STATUS_DEAD)
    except psutil.Error:
        return False


def remove_temporary_files(prefix: str) -> None:
    """Remove the files, such as an upload, that a worker leaves if it is ended during a task."""
    with contextlib.suppress(OSError):
        for path in Path(tempfile.gettempdir()).glob(f"{prefix}*"):
            shutil.rmtree(path, ignore_errors=True)
            path.unlink(missing_ok=True)


def _exit_with_parent(parent: psutil.Process, temporary_prefix: str) -> None:
    """End this process when its parent is gone, as a parent that is killed cannot do that."""
    while parent.is_running() and is_alive(parent):
        time.sleep(PARENT_WATCH_SECONDS)
    remove_temporary_files(temporary_prefix)
    os._exit(1)
