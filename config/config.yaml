# The study of Naylor et al. (2023), and the defaults of every other target.
# config/README.md describes every key.
results: results
seed: 1

simulation:
  truth: {mu: 0.1, K: 0.089, alpha: 2.29, c: 0.11, p: 1.08}
  m0: 2.5
  b: 1.0
  m_max: null
  start: 0
  end: 1000
  mainshock: {time: 500, magnitude: 6.7}
  max_events: 20000
  from_fit: null

# The largest magnitudes in the authors' own catalogs, other than the mainshock.
magnitude_limits:
  for_m0: 2.5
  starts_unseeded: {m_max: 5.2}
  starts_seeded: {m_max: 6.5, m_max_before: 4.3}
  baseline: {m_max: 5.7, m_max_before: 4.3}
  complete: {m_max: 5.7, m_max_before: 4.5}

data_folder: null
catalog_files: {}
published_quantiles: null

fitting:
  priors:
    mu: gamma(0.5, 0.5)
    K: lognormal(-1, 0.5)
    alpha: uniform(0, 10)
    c: uniform(0, 1)
    p: uniform(1, 2)
  initial: {mu: 0.3, K: 0.1, alpha: 1, c: 0.2, p: 1.01}
  bins: {first: 0.1, growth: 1, n_max: 8}
  max_step: 2
  tolerance: 0.01
  max_iterations: 100
  ess: 1000

starting_values:
  - {mu: 0.05, K: 0.01, alpha: 1, c: 0.05, p: 1.01}
  - {mu: 5, K: 1, alpha: 5, c: 0.3, p: 1.5}
  - truth
  - {mu: 0.3, K: 0.1, alpha: 1, c: 0.2, p: 1.01}

variability:
  n_catalogs: 10
  timed_sizes: [250, 500, 1000, 2000, 4000, 8000, 16000]

cropping:
  start_days: [0, 250, 400, 500, 501]
  mainshock_delay: 0.01

incompleteness:
  G: 3.8
  H: 1.0
  mainshocks_above: null
  raise_m0_by: 1.0
  remedy_priors: weak

binning:
  first: [0.01, 0.1, 1, 10]
  growth: [0.25, 1, 3, 9]
  n_max: [0, 3, 8, 14]

replication:
  replicates: 200
  ess: 200
  test_sampler_every: 5
  replicates_per_job: 5

robustness:
  priors: weak
  ess: 200
  replicates_per_job: 8
  catalog_needs:
    replicates: 9
    sizes_above_m0: [2, 3, 3.5]
    mainshock_counts: [2, 4]
    quiet_shares: [0, 0.04, 0.2]
    raise_m0_by: [0.5, 1, 1.5]
    forecast_days: 30
    futures: 200
  moving_windows: {replicates: 39, n_windows: 6, overlap: 0.5}
  magnitude_errors: {replicates: 8, rounding: [0.1, 0.5], noise: [0.1, 0.2], mainshock_error: 0.2}

calibration:
  prior_draws: 200
  catalogs: 100
  incomplete_catalogs: 100
  priors: [paper, weak]
  blind_seconds: 120
  detection_catalogs: 100
  blind_ratios: [79, 3.6, 1.6]
  detection_method: exact
  ess: 200
  max_events: 6000
  catalogs_per_job: 10

benchmarks:
  suites: [temporal, scaling, regional, hawkes, spacetime, forecasts, detection]
  sizes: [1000, 10000, 100000, 1000000]
  repeats: 5
  emcee_steps: 3000
  temporal_catalog: comcat_california_m2.5_1979_2025.csv.gz
  spacetime_catalog: npp_sanjac_10.csv

hawkes:
  truth: {mu: 2, alpha: 0.6, beta: 0.8}
  days: 100
  replicates: 200
  catalog: null

spacetime:
  sequence:
    truth:
      {mu: 0.5, A: 0.015, alpha: 2, c: 0.005, p: 1.1, D: 1, gamma: 1.2, q: 1.6, blind_time: 0.0014, b: 1}
    m0: 3
    m_max: 6
    days: 365
    mainshock_day: 100
    mainshock_magnitude: 6.7
    strike: 140
  replicates: 16
  catalogs_per_job: 8
  background_replicates: 96
  background_events: 1000

detection:
  complete_from: {ridgecrest: "2019-07-20", amatrice: "2016-11-10"}

forcing:
  scenarios: [ramp, cycles, swarm, slow, bursts, faint, constant, constant_slow]
  replicates: 100
  method: exact
  ess: 100
  catalogs_per_job: 50

productivity:
  simulations: 1000
  band_simulations: 100
  catalog: null
  super_thinning_rate: 1
  counts: {path: null, column: count, fit_days: 730, simulated_days: 2378, intensity_bandwidth: 100}

experiments: {}

case_studies: {}

# Nothing here is fetched until a target needs it.
catalogs:
  amatrice:
    label: Amatrice, 2016 to 2017
    path: amatrice_m3.csv
    url: https://raw.githubusercontent.com/Serra314/Hawkes_process_tutorials/421da841d867986a10250b51d28018d81f602f6d/how_to_build_Hawkes/data_M3.0.csv
    checksum: 979fdcacb5fff08ad6d8e583a1c57d2d3896a3fea7ed7f2099c1db1f62a6dc1d
    m0: 3
  bear_valley:
    label: Bear Valley, M3 and above, 1970 to 2020
    path: bear_valley_m3_1970_2020.csv
    fdsn:
      service: https://service.ncedc.org
      query:
        starttime: "1970-01-01"
        endtime: "2020-03-06"
        minmagnitude: 3
        minlatitude: 36.3
        maxlatitude: 37.2
        minlongitude: -121.2
        maxlongitude: -120.3
    m0: 3
    start: "1970-01-01"
    end: "2020-03-06"
  laquila:
    label: L'Aquila, 2009
    path: horus_1960_2019.rda
    url: https://raw.githubusercontent.com/edinburgh-seismicity-hub/ETAS.inlabru/a34b3c4ee8cc8ced8cd07febabd8a87fc308ff94/data/horus.rda
    checksum: aa14cbac02f41ad377296aa61adacf6ebe0dd08e0e162b1aa5d476b963693c7b
    box: [10.5, 16, 40.5, 45]
    m0: 2.5
    start: "2009-01-01"
    end: "2010-01-01"
  ridgecrest:
    label: Ridgecrest, 2019 to 2020
    path: ridgecrest_m2.5_2019_2020.csv
    fdsn:
      service: https://earthquake.usgs.gov
      query:
        starttime: "2019-01-01"
        endtime: "2021-01-01"
        minmagnitude: 2.5
        minlatitude: 35.3
        maxlatitude: 36.3
        minlongitude: -118.1
        maxlongitude: -117.1
    m0: 2.5
    start: "2019-01-01"
    end: "2021-01-01"
  san_jacinto:
    label: San Jacinto, M1 and above
    path: npp_sanjac_10.csv
    url: https://raw.githubusercontent.com/ss15859/EarthquakeNPP/8d70bcb11cb096e5e5f1cd02ae4d9593842a4cc5/Datasets/QTM/SanJac_catalog.csv
    checksum: 611c18758e2e3b5f7dd703d86ccbbd8b49eff06fe1a2fede2943c807475c877f
    m0: 1
    start: "2009-01-01"
    end: "2018-01-01"
