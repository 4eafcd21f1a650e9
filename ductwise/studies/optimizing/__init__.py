"""Optimising: vary numbers of a request, to make one number of its answer least or greatest.

From the top down:

- `optimize` is the Python function, and `problem` checks its request.
- `run` runs a search and writes the answer.
- `search` chooses the starting points, and deals with the variables that are whole numbers.
- `local_search` runs SciPy's optimisers on a `subproblem`, in which all variables are continuous.
- `evaluator` runs each `trial` once, within the budget, and `scoring` scales and ranks the trials.
- `trial_run` calls the analysis.

Two modules hold what belongs to a single analysis: `channel_count` for a heat sink's number of
channels, and `sensitivities` for the exact gradients of a solve.
"""
