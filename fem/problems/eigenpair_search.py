"""The lowest eigenpairs of −∇²φ = λ·u·φ, however closely they cluster.

Like chambers, such as those between fins or rods, have hundreds of eigenvalues that agree to many
digits. The Lanczos iteration runs on the shifted inverse (Ericsson and Ruhe, 1980). Each run starts
from a random field and is kept orthogonal to the pairs that are already locked. Where a run stalls,
the shift moves up to just below the cluster, which spreads it apart. The search ends when a run
finds nothing more below the highest wanted eigenvalue. The thresholds are our own.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dstev

from ductwise.base.progress import step
from ductwise.fem.arrays import Flags, NotPositiveDefinite, Reals, dot
from ductwise.fem.linalg.operator import Inverse

# A pair has converged when its residual is below this fraction of λ,
RESIDUAL = 1e-8
# and below this fraction of its distance from the shift.
SHIFTED_RESIDUAL = 1e-2
# Eigenvalues closer than this fraction count as equal. No shift comes closer to one.
SAME_EIGENVALUE = 1e-7
# A run has stalled if after this many steps its lowest pair has a shifted residual above this.
STALL_STEPS, STALL_RESIDUAL = 14, 2e-3
# A run is slow if three checks leave more than this fraction of its lowest pair's residual.
SLOW_REDUCTION = 0.3
# Symmetry makes pairs of equal eigenvalues. More that agree to this fraction are a cluster.
CLUSTER_WIDTH = 1e-5
LONGEST_RUN = 90
STEPS_PER_CHECK = 2
# The search may take two runs for each wanted pair, and this many more.
EXTRA_RUNS = 30
# This many rows of the basis are never locked, so that a run always has room.
SPARE_ROWS = 8
# A new shift lies this many residuals below the lowest Ritz value.
SHIFT_MARGIN = 4.0
# A run has missed nothing if its lowest residual is this fraction of the way down to the highest
# wanted eigenvalue.
EXHAUSTED_RESIDUAL = 2e-3
# This many steps lump the modes beyond the wanted ones: as a rule, and within a cluster.
REMAINDER_STEPS, REMAINDER_STEPS_IN_CLUSTER = 6, 18


@dataclass(frozen=True)
class LowestEigenpairs:
    """The lowest eigenpairs, and a few lumps that stand for all others in a load's response."""

    values: Reals
    """(pairs,): the eigenvalues in ascending order."""
    fields: Reals
    """(pairs, E, n): the eigenfunctions, orthonormal under the weight u."""
    residuals: Reals
    """(pairs,): bounds on the relative errors of the values that iterating could remove."""
    remainder_values: Reals
    """About the lowest eigenvalue in each lump."""
    remainder_weights: Reals
    """Σ (load·φ)² over each lump."""


@dataclass(frozen=True)
class _RitzPairs:
    """The approximate eigenpairs that one Lanczos run gives, lowest first."""

    values: Reals
    residuals: Reals
    """Relative to the values."""
    vectors: Reals
    """(pairs, steps + 1): each pair's coefficients on the run's Lanczos vectors."""
    has_converged: Flags
    weights: Reals
    """Each pair's (source·φ)², where the source is the load that the run started from."""


class EigenpairSearch:
    """One search for the `count` lowest eigenpairs, with the pairs that it has locked so far."""

    def __init__(
        self,
        mass: Callable[[Reals], Reals],
        inverse: Inverse,
        shifted_inverse: Callable[[float], Inverse],
        shape: tuple[int, ...],
        count: int,
    ) -> None:
        """`mass` gives the load ∫ u·field·v, and `shape` is that of a field.

        `inverse` inverts −∇², and `shifted_inverse(shift)` inverts −∇² − shift·u.
        """
        self._mass = mass
        self._inverse = inverse
        self._shifted_inverse = shifted_inverse
        self._shape = shape
        self._count = count
        self._shift = 0.0
        self._locked_values: list[float] = []
        self._locked_residuals: list[float] = []
        # The locked fields come first, then those of the current run. Unused rows take no memory.
        self._basis = np.empty((2 * count + LONGEST_RUN + SPARE_ROWS, math.prod(shape)))

    def lowest(self, load: Reals) -> LowestEigenpairs:
        """Return at least `count` pairs, and the rest of the response to `load` in lumps.

        If the last wanted pair has equals that were not asked for, one more stands for them all.
        """
        next_value = self._lock_wanted_pairs()
        highest = self._highest_wanted()
        in_cluster = next_value < highest * (1 + CLUSTER_WIDTH)
        steps = REMAINDER_STEPS_IN_CLUSTER if in_cluster else REMAINDER_STEPS
        rest = self._run(load - self._mass(self._projection(load)), fixed_steps=steps)
        is_equal = rest.has_converged & (rest.values < highest * (1 + SAME_EIGENVALUE))
        self._lock(rest, is_equal)
        # A lump lies near its own Ritz value if that has converged, and else above the one before.
        previous = np.maximum(np.append(0, rest.values[:-1]), next_value)
        lower_ends = np.maximum(rest.values * (1 - SHIFT_MARGIN * rest.residuals), previous)
        ranking = np.argsort(self._locked_values)
        return LowestEigenpairs(
            values=np.array(self._locked_values)[ranking],
            fields=self._basis[ranking].reshape(-1, *self._shape),
            residuals=np.array(self._locked_residuals)[ranking],
            remainder_values=lower_ends,
            remainder_weights=np.where(is_equal, 0.0, rest.weights),
        )

    def _lock_wanted_pairs(self) -> float:
        """Run until a random start finds nothing more, and return that run's lowest value."""
        random = np.random.default_rng(0)
        restart: Reals | None = None
        may_shift = True
        for runs_left in range(2 * self._count + EXTRA_RUNS, -1, -1):
            step("Modes", min(len(self._locked_values), self._count), self._count)
            is_random, is_last = restart is None, runs_left == 0
            source = self._mass(random.standard_normal(self._shape)) if restart is None else restart
            run = self._run(source, may_stall=may_shift and not is_last)
            restart = None
            if self._finds_nothing_wanted(run):
                if is_random:
                    break
            elif is_last:
                self._lock(run, np.ones_like(run.has_converged))
            elif run.has_converged[0] and not (may_shift and self._is_in_distant_cluster(run)):
                self._lock(run, run.has_converged)
            else:
                may_shift = may_shift and self._move_shift(run)
                if not may_shift:
                    restart = self._mass(self._ritz_fields(run.vectors[:1])[0])
        return float(run.values[0])

    def _highest_wanted(self, candidates: Reals | tuple[()] = ()) -> float:
        """Return the `count`-th lowest of the locked values and the candidates, or infinity."""
        values = sorted([*self._locked_values, *candidates])
        return values[self._count - 1] if len(values) >= self._count else math.inf

    def _finds_nothing_wanted(self, run: _RitzPairs) -> bool:
        """Return whether the run's lowest pair is surely no lower than the highest wanted one."""
        above = run.values[0] / self._highest_wanted() - 1 + SAME_EIGENVALUE
        is_sure = run.has_converged[0] or run.residuals[0] < EXHAUSTED_RESIDUAL * above
        return bool(above > 0 and is_sure)

    def _projection(self, load: Reals, row_count: int | None = None) -> Reals:
        """Return Σ (load·φ)·φ over the first rows of the basis, by default the locked ones."""
        rows = self._basis[: len(self._locked_values) if row_count is None else row_count]
        return ((rows @ load.ravel()) @ rows).reshape(self._shape)

    def _orthonormalise(self, field: Reals, row: int) -> tuple[Reals, float, float]:
        """Make a field orthonormal to the rows before `row`, and store it there.

        Returns the mass matrix times the stored field, the norm that it was divided by, and the
        given field's component along the previous row.
        """
        load = self._mass(field)
        component = float(self._basis[row - 1] @ load.ravel()) if row else 0.0
        # The second pass removes the round-off of the first.
        for _ in range(2):
            field -= self._projection(load, row)
            load = self._mass(field)
        norm = math.sqrt(abs(dot(field, load)))
        if not norm > 0:
            raise NotPositiveDefinite
        np.divide(field.ravel(), norm, out=self._basis[row])
        return load / norm, norm, component

    def _run(self, source: Reals, may_stall: bool = False, fixed_steps: int = 0) -> _RitzPairs:
        """Take Lanczos steps from the load `source`: a fixed number, or else as many as are useful.

        With `may_stall`, the run also stops where a new shift would be quicker than more steps.
        """
        first = len(self._locked_values)
        usual_steps = min(3 * max(self._count - first, 4) + 16, LONGEST_RUN)
        most_steps = min(fixed_steps if fixed_steps else usual_steps, len(self._basis) - first - 1)
        load, start_norm, _ = self._orthonormalise(self._inverse(source), first)
        diagonal: list[float] = []
        off_diagonal: list[float] = []
        residual_history: list[float] = []
        for steps in range(1, most_steps + 1):
            load, norm, component = self._orthonormalise(self._inverse(load), first + steps)
            diagonal.append(component)
            off_diagonal.append(norm)
            is_check_due = not fixed_steps and steps % STEPS_PER_CHECK == 0
            if not is_check_due and steps < most_steps:
                continue
            run = self._ritz_pairs(diagonal, off_diagonal, start_norm)
            if self._is_finished(run):
                break
            residual_history.append(float(run.residuals[0]))
            if may_stall and self._needs_new_shift(run, steps, residual_history):
                break
        return run

    def _is_finished(self, run: _RitzPairs) -> bool:
        """Return whether more steps of this run would bring no more wanted pairs."""
        if self._finds_nothing_wanted(run):
            return True
        if not run.has_converged[0]:
            return False
        # Equal eigenvalues come one to a run, and a shift at a cluster is of no use beyond it.
        is_at_shift = run.values[0] - self._shift < CLUSTER_WIDTH * self._shift
        is_wanted = run.values <= self._highest_wanted(run.values)
        return bool(is_at_shift or run.has_converged[is_wanted].all())

    def _needs_new_shift(self, run: _RitzPairs, steps: int, residuals: list[float]) -> bool:
        """Return whether the run converges too slowly. `residuals` has its lowest at each check."""
        is_slow = (
            len(residuals) > 5
            and not run.has_converged[0]
            and residuals[-1] > SLOW_REDUCTION * residuals[-4]
        )
        return is_slow or self._is_in_distant_cluster(run) or self._has_stalled(run, steps)

    def _is_in_distant_cluster(self, run: _RitzPairs) -> bool:
        """Return whether the lowest pair is one more of a cluster that the shift is far from."""
        value = float(run.values[0])
        equals = sum(abs(other / value - 1) < CLUSTER_WIDTH for other in self._locked_values)
        is_near_shift = abs(value - self._shift) < CLUSTER_WIDTH * value
        return equals > 2 and not is_near_shift and bool(run.residuals[0] < CLUSTER_WIDTH)

    def _has_stalled(self, run: _RitzPairs, steps: int) -> bool:
        value, residual = run.values[0], run.residuals[0]
        # A run that only has to show that nothing was missed is soon done, so it gets more time.
        is_beyond_wanted = value * (1 - SHIFT_MARGIN * residual) > self._highest_wanted()
        patience = 2 * STALL_STEPS if is_beyond_wanted else STALL_STEPS
        shifted_residual = residual * value / abs(value - self._shift)
        return bool(steps >= patience and shifted_residual * steps > STALL_RESIDUAL * STALL_STEPS)

    def _ritz_pairs(
        self, diagonal: list[float], off_diagonal: list[float], start_norm: float
    ) -> _RitzPairs:
        """Return the pairs of the run's tridiagonal matrix, whose eigenvalues are 1/(λ − shift)."""
        # LAPACK wants one off-diagonal entry even for a matrix of size 1.
        reciprocals, vectors, _ = dstev(diagonal, off_diagonal[:-1] or [0.0])
        values = self._shift + 1 / np.where(reciprocals == 0, 1e-300, reciprocals)
        distances = values - self._shift
        # One more product with the inverse comes free, and damps the high modes in each field. It
        # adds this much of the next Lanczos vector, which is also the shifted residual.
        next_parts = off_diagonal[-1] * vectors[-1] * distances
        residuals = abs(next_parts * distances / values)
        has_converged = (residuals < RESIDUAL) & (abs(next_parts) < SHIFTED_RESIDUAL)
        weights = (start_norm * vectors[0] * distances) ** 2
        is_positive = values > 0
        ranking = np.argsort(np.where(is_positive, values, np.inf))[: max(is_positive.sum(), 1)]
        return _RitzPairs(
            values=values[ranking],
            residuals=residuals[ranking],
            vectors=np.vstack([vectors, next_parts]).T[ranking],
            has_converged=has_converged[ranking],
            weights=weights[ranking],
        )

    def _ritz_fields(self, vectors: Reals) -> Reals:
        """Return the fields, (pairs, E, n), with these coefficients on the Lanczos vectors."""
        first = len(self._locked_values)
        return (vectors @ self._basis[first : first + vectors.shape[1]]).reshape(-1, *self._shape)

    def _lock(self, run: _RitzPairs, is_chosen: Flags) -> None:
        """Keep the chosen pairs of a run for good, up to the highest wanted eigenvalue."""
        is_wanted = run.values <= self._highest_wanted(run.values) * (1 + SAME_EIGENVALUE)
        room = len(self._basis) - len(self._locked_values) - SPARE_ROWS
        chosen = np.flatnonzero(is_chosen & is_wanted)[:room]
        for k, field in zip(chosen.tolist(), self._ritz_fields(run.vectors[chosen]), strict=True):
            self._orthonormalise(field, len(self._locked_values))
            self._locked_values.append(float(run.values[k]))
            self._locked_residuals.append(float(run.residuals[k]))

    def _move_shift(self, run: _RitzPairs) -> bool:
        """Move the shift to just below the run's lowest value, and return whether that worked.

        It fails if the interior of a single element has an eigenvalue below the new shift.
        """
        margin = min(max(SHIFT_MARGIN * float(run.residuals[0]), SAME_EIGENVALUE), 0.5)
        shift = float(run.values[0]) * (1 - margin)
        with suppress(NotPositiveDefinite):
            self._inverse = self._shifted_inverse(shift)
            self._shift = shift
        return self._shift == shift
