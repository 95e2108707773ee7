# Real sequences in five catalogs. Targets: priors and skill.
# data_folder must hold the files, in any format that etaslab reads:
#   california  ComCat from M2.5, 1979 to 2025, within 125 to 114 W and 32 to 42 N
#   alaska      Alaska Earthquake Center from M2.7, as in github.com/nadavwetzler/Foreshocks
#   costa_rica  OVSICORI from M2.4, from the same
#   world       USGS NEIC from M4.5 with tectonic regimes, as in github.com/mtpage/Aftershocks
#   issued      the USGS's forecasts, as in github.com/ss15859/EarthquakeNPP
results: results/skill

catalogs:
  california:
    path: comcat_california_m2.5_1979_2025.csv.gz
    start: "1981-01-01"
  italy:
    path: horus_1960_2019.rda
    url: https://raw.githubusercontent.com/edinburgh-seismicity-hub/ETAS.inlabru/a34b3c4ee8cc8ced8cd07febabd8a87fc308ff94/data/horus.rda
    checksum: aa14cbac02f41ad377296aa61adacf6ebe0dd08e0e162b1aa5d476b963693c7b
    box: [0, 16.5, 37, 50]
    start: "1990-01-01"
  alaska:
    path: alaska_2010_2021.csv.gz
    start: "2011-01-01"
  costa_rica:
    path: costarica.csv.gz
    start: "2015-01-01"
  world:
    path: global_m45_1990_2014.csv.gz
    extra: [strec_region]
    start: "1991-01-01"

skill:
  regions:
    california: {catalog: california, m0: 3, mainshocks_from: 5.5, learn_from: 5, regime: continental}
    italy: {catalog: italy, m0: 3, mainshocks_from: 5.3, learn_from: 5, regime: continental}
    alaska: {catalog: alaska, m0: 3.5, mainshocks_from: 5.8, learn_from: 5.5, regime: subduction}
    costa_rica: {catalog: costa_rica, m0: 3, mainshocks_from: 5.3, learn_from: 5, regime: subduction}
    world:
      catalog: world
      m0: 4.8
      mainshocks_from: 7.7
      learn_from: 7.1
      second_shocks_from: 7.3
      regime_column: strec_region
  regimes:
    subduction: [SZ-]
    continental: [ANSR-SHALCON, ANSR-DEEPCON, ANSR-ABSLSHC, ANSR-ABSLDEC, SCR-]
    oceanic: [ANSR-OCEANBD, ANSR-ABSLOCB, ANSR-HOTSPOT, SOR-]
  issued:
    path: usgs_issued_forecasts.csv.gz
    sequence: Ridgecrest
    catalog: ridgecrest
    region: california
    mainshock: "2019-07-06T03:19:53"
