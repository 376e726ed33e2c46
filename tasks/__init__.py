"""One thin Prefect task per stage, with the results store and the report beneath theirs."""
