"""Screening: many requests from a list, a table or a sweep, with one row of results for each.

1. `sources` and `sweep` make `items`, each of which is one request.
2. `evaluation` runs the items on workers, and gives a nested JSON row for each.
3. `flat` turns an item and its nested row into a flat row, whose columns `analyses` derives from
   the registry and `legend` explains.
4. `ranking` sorts the flat rows and marks the Pareto front.
5. `export`, `workbook` and `picture` write them.

Two modules hold the columns that belong to single analyses: `solve_columns` and `derived_columns`.
"""
