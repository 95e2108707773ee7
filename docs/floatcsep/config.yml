# A floatCSEP experiment: three daily forecasts after the M7.1 Ridgecrest earthquake.
# docs/regional.md says how to make model/fit.nc, and how to run it.
name: etaslab
time_config:
  exp_class: td
  start_date: 2019-07-07T00:00:00
  end_date: 2019-07-10T00:00:00
  horizon: 1days
region_config:
  region: california_relm_region
  mag_min: 3.5 # floatCSEP hands over no smaller event, so the fit needs this m0
  mag_max: 8.0
  mag_bin: 0.5
  depth_min: 0
  depth_max: 70
catalog: catalog.csv
models:
  - etaslab:
      class: td
      path: model
      func: etaslab-floatcsep
      func_kwargs: {n_sims: 500, seed: 0}
      build: venv
tests:
  - Number test:
      func: catalog_evaluations.number_test
      plot_func: plot_consistency_test
  - Spatial test:
      func: catalog_evaluations.spatial_test
      plot_func: plot_consistency_test
postprocess:
  plot_catalog: false
  plot_forecasts: false
