"""One BLAS thread during a solve: on matrices this small, more only wait for each other."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import LibController, ThreadpoolController


@cache
def _libraries() -> list[LibController]:
    """Return the loaded BLAS libraries. The search is slow, so it is made only once."""
    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def single_threaded() -> Iterator[None]:
    """Limit BLAS to one thread inside a `with` block or a decorated function."""
    threaded = [(blas, count) for blas in _libraries() if (count := blas.get_num_threads()) != 1]
    for blas, _ in threaded:
        blas.set_num_threads(1)
    try:
        yield
    finally:
        for blas, count in threaded:
            blas.set_num_threads(count)
