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
  shared: &shared
    concurrency_limit: 1
    work_pool:
      name: vasicek
      job_variables:
        working_dir: "{{ $PWD }}"

deployments:
  - <<: *shared
    name: daily
    entrypoint: flows.daily.daily
    schedules:
      - cron: "0 18 * * 1-5"
        timezone: America/New_York
  - <<: *shared
    name: backfill
    entrypoint: flows.backfill.backfill
  - <<: *shared
    name: backtest
    entrypoint: flows.backtest.backtest
  - <<: *shared
    name: curve
    entrypoint: flows.curve.curve
  - <<: *shared
    name: study
    entrypoint: flows.study.study
