# The paper's experiments on its authors' own catalogs.
# The ten unseeded catalogs of Figure 6 and those of the timing figure are still simulated.
results: results/published

# Read from the curves of Figures 4 and 9 of Naylor et al. (2023), in the authors' vector PDFs.
published_quantiles: config/published_quantiles.csv

catalog_files:
  starts_unseeded:
    path: results_1_sensitivityToStartingPoint/quiet.ETAS.cat.Rda
    url: https://raw.githubusercontent.com/edinburgh-seismicity-hub/ETAS.inlabru/a34b3c4ee8cc8ced8cd07febabd8a87fc308ff94/notebooks/Naylor_SyntheticsPaper/results_1_sensitivityToStartingPoint/quiet.ETAS.cat.Rda
    checksum: f21ed8e9dd8f006ce23a59f830aab0003ae0d9172165817d53fbef47542229f0
  starts_seeded:
    path: results_1_sensitivityToStartingPoint/M6p7_ETAS_cat.Rda
    url: https://raw.githubusercontent.com/edinburgh-seismicity-hub/ETAS.inlabru/a34b3c4ee8cc8ced8cd07febabd8a87fc308ff94/notebooks/Naylor_SyntheticsPaper/results_1_sensitivityToStartingPoint/M6p7_ETAS_cat.Rda
    checksum: fbe6c91f74a86e4af9019d04fcbd3384a932c9e4ecafa50eeae51d89702e855b
  baseline:
    path: results_3_and_4_sensitivityToHistoricRunin/catList.Rda
    url: https://raw.githubusercontent.com/edinburgh-seismicity-hub/ETAS.inlabru/a34b3c4ee8cc8ced8cd07febabd8a87fc308ff94/notebooks/Naylor_SyntheticsPaper/results_3_and_4_sensitivityToHistoricRunin/catList.Rda
    checksum: 2ff8b545068d964db312d0c28b7c4d3ea4acb21c5e35e0c0ffad9d23c42ae319
    table: 1
  complete:
    path: results_5_impactOfShortTermIncompleteness/M6p7.ETAS.cat.Rda
    url: https://raw.githubusercontent.com/edinburgh-seismicity-hub/ETAS.inlabru/a34b3c4ee8cc8ced8cd07febabd8a87fc308ff94/notebooks/Naylor_SyntheticsPaper/results_5_impactOfShortTermIncompleteness/M6p7.ETAS.cat.Rda
    checksum: 7f5a27988301091bb7c3c48c164c80487b55ae8c57b20499217431e628dd0fcc
  seeded_01: &seeded
    path: results_2_stochasticVariability/M6p7_ETAS_cat.Rda
    url: https://raw.githubusercontent.com/edinburgh-seismicity-hub/ETAS.inlabru/a34b3c4ee8cc8ced8cd07febabd8a87fc308ff94/notebooks/Naylor_SyntheticsPaper/results_2_stochasticVariability/M6p7_ETAS_cat.Rda
    checksum: b33924aa85ebd7fb2573c685732b15b89e26f7434e2a0c1e174db666640045bf
    table: 1
  seeded_02: {<<: *seeded, table: 2}
  seeded_03: {<<: *seeded, table: 3}
  seeded_04: {<<: *seeded, table: 4}
  seeded_05: {<<: *seeded, table: 5}
  seeded_06: {<<: *seeded, table: 6}
  seeded_07: {<<: *seeded, table: 7}
  seeded_08: {<<: *seeded, table: 8}
  seeded_09: {<<: *seeded, table: 9}
  seeded_10: {<<: *seeded, table: 10}
