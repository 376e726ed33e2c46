"""The recover flow, which does for a work pool what `vasicek serve` does for itself."""

from prefect import flow, get_run_logger

from flows.serving.dead_runs import crash_dead_runs


@flow(name="vasicek-recover", flow_run_name="look for dead runs", persist_result=False)
def recover() -> None:
    """Mark Crashed each run whose process has died, so that later runs get its slot."""
    names = [run.name for run in crash_dead_runs()]
    get_run_logger().info("Runs marked Crashed: %s.", ", ".join(map(str, names)) or "none")
