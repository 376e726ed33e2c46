# Deploys the flows to a process work pool on this machine. From the folder that holds this file:
#
#   prefect work-pool create vasicek --type process
#   prefect deploy --all
#   prefect worker start --pool vasicek
#
# Runs start in that folder, so they read its vasicek.toml and write under its results/.
name: vasicek

# The worker's environment already has the code.
pull: []

definitions:
  pool: &pool
    name: vasicek
    job_variables:
      working_dir: "{{ $PWD }}"
      env:
        # Keeps that folder's own Python files off the import path.
        PYTHONSAFEPATH: "1"
  shared: &shared
    concurrency_limit: 1
    work_pool: *pool

deployments:
  - <<: *shared
    name: daily
    entrypoint: vasicek.launcher.daily
    schedules:
      # The Treasury usually publishes by 18:00. The later runs pick up a day that comes late.
      - cron: "15 18,20,23 * * 1-5"
        timezone: America/New_York
  - <<: *shared
    name: backfill
    entrypoint: vasicek.launcher.backfill
  - <<: *shared
    name: backtest
    entrypoint: vasicek.launcher.backtest
  - <<: *shared
    name: curve
    entrypoint: vasicek.launcher.curve
  - <<: *shared
    name: scenarios
    entrypoint: vasicek.launcher.scenarios
  - <<: *shared
    name: risk
    entrypoint: vasicek.launcher.risk
  - <<: *shared
    name: interest
    entrypoint: vasicek.launcher.interest
  - <<: *shared
    name: study
    entrypoint: vasicek.launcher.study
  # A run that dies with its worker keeps its slot until this flow marks it Crashed. It runs when
  # a worker starts, and at most every five minutes while another run is waiting for a slot.
  - name: recover
    entrypoint: vasicek.launcher.recover
    work_pool: *pool
    triggers:
      - name: vasicek worker started
        expect: [prefect.worker.started]
        match:
          prefect.worker-type: process
      - name: vasicek run kept waiting
        expect: [prefect.flow-run.AwaitingConcurrencySlot]
        match_related:
          prefect.resource.role: flow
          prefect.resource.name: vasicek-*
        within: 300
