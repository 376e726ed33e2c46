"""The command line. Only commands that start a flow import Prefect, and only when they run."""
