"""From the library's results to rows of the results tables.

Child processes import these modules, so none of them imports Prefect, pandera or DuckDB.
"""
