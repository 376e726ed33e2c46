"""The commands that work on the results database, with no Prefect."""
