# What could my catalog resolve? It starts from your fit in results/fit.nc. Target: experiments.

experiments:
  resolution:
    replicates: 40
    simulate: {from_fit: results/fit.nc}
    fits:
      as_fitted: {model: same, method: mle}
      plain: {model: etas, method: mle}
    judge:
      forecast: {days: 30}
