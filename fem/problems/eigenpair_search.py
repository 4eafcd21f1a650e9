"""The lowest eigenpairs of −∇²φ = λ·u·φ, however closely they cluster.

Like chambers, such as those between fins or rods, have hundreds of eigenvalues that agree to many
digits. Lanczos runs on the shifted inverse (Ericsson and Ruhe, 1980), each from a random field with
the pairs found so far taken out. Where a run stalls, the shift moves up to just below the cluster,
which spreads it apart. The search ends when a run finds nothing more below the last wanted value.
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

# A pair is found when its residual, as a relative error of λ, is below the first of these; and
# below the second as one of the distance from the shift.
RESIDUAL, SHIFTED_RESIDUAL = 1e-8, 1e-2
# Eigenvalues closer than this fraction count as equal. No shift comes closer to one.
SAME_EIGENVALUE = 1e-7
# A run has stalled if after this many steps its lowest pair has a shifted residual above this.
STALL_STEPS, STALL_RESIDUAL = 14, 2e-3
# Symmetry makes pairs of equal eigenvalues. More that agree to this fraction are a cluster.
CLUSTER = 1e-5
LONGEST_RUN = 90
STEPS_PER_CHECK = 2
# A new shift lies this many residuals below the lowest estimate.
SHIFT_MARGIN = 4.0
# A run has missed nothing if its lowest residual is this part of the way down to the last value.
CLEAR = 2e-3
# Steps that sum up the modes beyond the wanted ones; three times as many within a cluster.
LUMPS = 6


@dataclass(frozen=True)
class Eigenpairs:
    values: Reals
    """Ascending."""
    fields: Reals
    """(pairs, E, n), orthonormal under u."""
    residuals: Reals
    """Bounds on the relative errors of the values that iterating further could remove."""
    others: Reals
    """(2, few): the rest of the load's response in a few lumps, each as about its lowest
    eigenvalue, and its Σ (load·φ)²."""


@dataclass(frozen=True)
class _Estimates:
    """The Ritz pairs of a run, lowest first."""

    values: Reals
    residuals: Reals
    mixtures: Reals
    """(pairs, steps + 1): each as a sum of the run's fields."""
    is_found: Flags
    shares: Reals
    """Each pair's (source·φ)²."""


class Search:
    def __init__(
        self,
        mass: Callable[[Reals], Reals],
        inverse: Inverse,
        shifted_inverse: Callable[[float], Inverse],
        shape: tuple[int, ...],
        count: int,
    ) -> None:
        """`mass` multiplies a field by u, and `shifted_inverse` inverts −∇² − shift·u."""
        self._mass, self._inverse, self._shifted_inverse = mass, inverse, shifted_inverse
        self._shift, self._shape, self._count = 0.0, shape, count
        self._values: list[float] = []
        self._residuals: list[float] = []
        # The found fields come first, then those of the current run. Unused rows take no memory.
        self._rows = np.empty((2 * count + LONGEST_RUN + 8, math.prod(shape)))

    def lowest(self, load: Reals) -> Eigenpairs:
        """At least `count` pairs. If the last of those has equals that were not asked for, one
        more stands for them all in the response to `load`."""
        random, start, may_shift = np.random.default_rng(0), None, True
        for runs_left in range(2 * self._count + 30, -1, -1):
            step("Modes", min(len(self._values), self._count), self._count)
            source = self._mass(random.standard_normal(self._shape)) if start is None else start
            run = self._run(source, may_stall=may_shift and runs_left > 0)
            is_fresh, start = start is None, None
            if self._is_clear(run):
                if is_fresh:
                    break
            elif (run.is_found[0] and not (may_shift and self._is_crowded(run))) or not runs_left:
                self._keep(run, run.is_found | (not runs_left))
            elif not (may_shift := may_shift and self._move_shift(run)):
                start = self._mass(self._fields(run.mixtures[:1])[0])
        following, equal = float(run.values[0]), self._last() * (1 + SAME_EIGENVALUE)
        steps = LUMPS * (3 if following < self._last() * (1 + CLUSTER) else 1)
        rest = self._run(load - self._mass(self._projection(load)), fixed_steps=steps)
        is_kept = rest.is_found & (rest.values < equal)
        self._keep(rest, is_kept)
        # A lump lies near its own value if that has settled, and else above the one before.
        before = np.maximum(np.append(0, rest.values[:-1]), following)
        floors = np.maximum(rest.values * (1 - SHIFT_MARGIN * rest.residuals), before)
        ranking = np.argsort(self._values)
        fields = self._rows[ranking].reshape(-1, *self._shape)
        values, residuals = np.array([self._values, self._residuals])[:, ranking]
        return Eigenpairs(values, fields, residuals, np.array([floors, rest.shares * ~is_kept]))

    def _last(self, others: Reals | tuple[()] = ()) -> float:
        """The highest wanted value, as far as it is known."""
        values = sorted([*self._values, *others])
        return values[self._count - 1] if len(values) >= self._count else math.inf

    def _is_clear(self, run: _Estimates) -> bool:
        above = run.values[0] / self._last() - 1 + SAME_EIGENVALUE
        return bool(above > 0 and (run.is_found[0] or run.residuals[0] < CLEAR * above))

    def _projection(self, load: Reals, count: int | None = None) -> Reals:
        rows = self._rows[: len(self._values) if count is None else count]
        return ((rows @ load.ravel()) @ rows).reshape(self._shape)

    def _append(self, field: Reals, row: int) -> tuple[Reals, float, float]:
        """Store what is new in the field. Returns its load, its size, and the field's part along
        the row before."""
        load = self._mass(field)
        along = float(self._rows[row - 1] @ load.ravel()) if row else 0.0
        for _ in range(2):
            field -= self._projection(load, row)
            load = self._mass(field)
        size = math.sqrt(abs(dot(field, load)))
        if not size > 0:
            raise NotPositiveDefinite
        np.divide(field.ravel(), size, out=self._rows[row])
        return load / size, size, along

    def _run(self, source: Reals, may_stall: bool = False, fixed_steps: int = 0) -> _Estimates:
        first = len(self._values)
        usual = min(3 * max(self._count - first, 4) + 16, LONGEST_RUN)
        longest = min(fixed_steps or usual, len(self._rows) - first - 1)
        load, response, _ = self._append(self._inverse(source), first)
        diagonal, beside, history = [], [], []
        for steps in range(1, longest + 1):
            load, size, along = self._append(self._inverse(load), first + steps)
            diagonal.append(along)
            beside.append(size)
            if (fixed_steps or steps % STEPS_PER_CHECK) and steps < longest:
                continue
            run = self._estimates(diagonal, beside, response)
            last = self._last(run.values)
            if self._is_clear(run) or (run.is_found[0] and run.is_found[run.values <= last].all()):
                break
            # Equal eigenvalues come one to a run, and the shift is of no use for what lies beyond.
            if run.is_found[0] and run.values[0] - self._shift < CLUSTER * self._shift:
                break
            history.append(float(run.residuals[0]))
            is_slow = len(history) > 5 and not run.is_found[0] and history[-1] > 0.3 * history[-4]
            if may_stall and (is_slow or self._is_crowded(run) or self._has_stalled(run, steps)):
                break
        return run

    def _is_crowded(self, run: _Estimates) -> bool:
        """Whether the lowest pair is one more of a cluster that the shift is still far from."""
        value = float(run.values[0])
        equals = sum(abs(other / value - 1) < CLUSTER for other in self._values)
        is_near = abs(value - self._shift) < CLUSTER * value
        return equals > 2 and not is_near and bool(run.residuals[0] < CLUSTER)

    def _has_stalled(self, run: _Estimates, steps: int) -> bool:
        value, residual = run.values[0], run.residuals[0]
        # A run that only has to show that nothing was missed is soon done.
        is_beyond = value * (1 - SHIFT_MARGIN * residual) > self._last()
        lag = residual * value / abs(value - self._shift)
        return bool(
            steps >= STALL_STEPS * (1 + is_beyond) and lag * steps > STALL_RESIDUAL * STALL_STEPS
        )

    def _estimates(self, diagonal: list[float], beside: list[float], response: float) -> _Estimates:
        inverses, vectors, _ = dstev(diagonal, beside[:-1] or [0.0])
        values = self._shift + 1 / np.where(inverses == 0, 1e-300, inverses)
        # One more product with the inverse comes free, and damps the high modes in each field.
        beyond = beside[-1] * vectors[-1] * (values - self._shift)
        ranking = np.argsort(np.where(values > 0, values, np.inf))[: max((values > 0).sum(), 1)]
        residuals = abs(beyond * (values - self._shift) / values)
        is_found = (residuals < RESIDUAL) & (abs(beyond) < SHIFTED_RESIDUAL)
        mixtures = np.vstack([vectors, beyond]).T
        shares = (response * vectors[0] * (values - self._shift)) ** 2
        return _Estimates(
            values[ranking],
            residuals[ranking],
            mixtures[ranking],
            is_found[ranking],
            shares[ranking],
        )

    def _fields(self, mixtures: Reals) -> Reals:
        first = len(self._values)
        return (mixtures @ self._rows[first : first + mixtures.shape[1]]).reshape(-1, *self._shape)

    def _keep(self, run: _Estimates, flags: Flags) -> None:
        """Keep the flagged pairs, up to the last wanted value."""
        wanted = run.values <= self._last(run.values) * (1 + SAME_EIGENVALUE)
        chosen = np.flatnonzero(flags & wanted)[: len(self._rows) - len(self._values) - 8]
        for k, field in zip(chosen.tolist(), self._fields(run.mixtures[chosen]), strict=True):
            self._append(field, len(self._values))
            self._values.append(float(run.values[k]))
            self._residuals.append(float(run.residuals[k]))

    def _move_shift(self, run: _Estimates) -> bool:
        """False if a single element has an eigenvalue below the new shift."""
        margin = min(max(SHIFT_MARGIN * float(run.residuals[0]), SAME_EIGENVALUE), 0.5)
        shift = float(run.values[0]) * (1 - margin)
        with suppress(NotPositiveDefinite):
            self._inverse, self._shift = self._shifted_inverse(shift), shift
        return self._shift == shift
