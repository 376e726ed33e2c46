"""The Prefect flows and the command line."""

from vasicek.launcher import check_packages

check_packages()
