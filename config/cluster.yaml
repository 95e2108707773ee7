# The calibration at ten times the size, for a cluster. Target: calibration.
results: results/cluster

calibration:
  prior_draws: 1000
  catalogs: 1000
  incomplete_catalogs: 1000
  catalogs_per_job: 50
