"""From the settings to the series, curves and book of a run. Nothing here imports Prefect."""
