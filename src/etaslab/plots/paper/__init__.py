"""The figures that only the experiments of Naylor et al. (2023) use."""
