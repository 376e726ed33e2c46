"""The results store. Only `task` imports Prefect.

A run is first written to a spool beside the database (`spool`). Publishing then adds every
spooled run to a copy of the file and swaps the copy in (`publishing`), so readers are never
blocked and never see half a run.
"""
