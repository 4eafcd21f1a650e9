"""Opens the executor that a user's settings ask for."""

from ductwise.studies.execution.executor import Budget, Executor


def core_count() -> int:
    """Return how many cores this process may use. In a container it may see more than that."""
    from loky import cpu_count

    return int(cpu_count())


def open_executor(
    workers: int | None, scheduler: str | None, budget: Budget, background: bool = False
) -> Executor:
    """Connect to the Dask `scheduler` if one is named, and otherwise start local worker processes.

    By default there is one for each core, and `background` gives them a low priority. Tasks on a
    cluster wait for its workers, however long that takes.
    """
    if scheduler:
        from ductwise.studies.execution.cluster import Cluster

        return Cluster(scheduler, budget)
    from ductwise.studies.execution.pool import Pool

    return Pool(workers or core_count(), budget, background)
