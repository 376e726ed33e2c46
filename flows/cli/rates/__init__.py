"""The commands that work on rates, with no Prefect and no database."""
