"""The HTML pages. Only `task` imports Prefect."""
