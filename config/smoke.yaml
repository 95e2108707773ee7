# Every part of the workflow at the smallest useful size, laid over config.yaml.
results: results/smoke

simulation:
  end: 300
  mainshock: {time: 150, magnitude: 6.0}
  max_events: 2000

fitting:
  ess: 100

starting_values:
  - {mu: 5, K: 1, alpha: 5, c: 0.3, p: 1.5}
  - truth

variability:
  n_catalogs: 2
  timed_sizes: [100, 200, 400]

cropping:
  start_days: [0, 100, 150, 151]

binning:
  first: [0.1, 1]
  growth: [1, 3]
  n_max: [3, 8]

experiments:
  loss:
    replicates: 3
    observe: {helmstetter: {G: 3}}
    fits: {plain: {method: mle}, tapered: {method: mle, taper: true}}
    judge: {forecast: {days: 7, n_catalogs: 20}}
    vary: {observe.helmstetter.G: [9, 3]}

replication:
  replicates: 1
  ess: 50

robustness:
  priors: paper
  ess: 50
  catalog_needs:
    replicates: 1
    sizes_above_m0: [3]
    mainshock_counts: [2]
    quiet_shares: [0]
    raise_m0_by: [0.5]
    futures: 20
  moving_windows: {replicates: 2, n_windows: 2}
  magnitude_errors: {replicates: 1, rounding: [0.1], noise: [0.1]}

calibration:
  prior_draws: 4
  catalogs: 2
  incomplete_catalogs: 1
  detection_catalogs: 1
  blind_ratios: [1.6]
  priors: [paper]
  ess: 50
  max_events: 1000

benchmarks:
  suites: [temporal, scaling, regional, hawkes, spacetime]
  sizes: [1000, 3000]
  repeats: 1
  emcee_steps: 100

hawkes:
  days: 30
  replicates: 3

spacetime:
  sequence: {m0: 3.8, days: 200}
  replicates: 1
  background_replicates: 1
  background_events: 100

forcing:
  scenarios: [ramp]
  replicates: 1
  method: mle

skill:
  regions: {east: {simulated_mainshocks: 1}, west: {simulated_mainshocks: 1}}
  issue_days: [1]
  n_catalogs: 100
  jobs_per_region: 1

regional:
  sets: {simulated: {start: 20, split: 200, end: 270}}
  next_day: {start: 20, split: 200, end: 210, smallest: 2.95}
  n_catalogs: 50
  next_day_jobs: 1

productivity:
  simulations: 3
  band_simulations: 5
  counts: {fit_days: 100, simulated_days: 200}

catalogs:
  synthetic: {simulated: complete, label: A simulated sequence, m0: 2.5, start: 0, end: 160}

case_studies:
  synthetic:
    catalog: synthetic
    method: linearized
    forecast: {n_catalogs: 50, horizons: [1]}
    daily: {first: 151, days: 2, n_catalogs: 50}
    scored_until: 180
    tutorial_plots: true
  tapered:
    catalog: synthetic
    method: mle
    settings: {taper: true}
    forecast: {n_catalogs: 50, horizons: [1]}
    scored_until: 180
