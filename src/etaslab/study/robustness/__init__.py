"""The `robustness` target: the experiments that the discussion of Naylor et al. (2023) proposes."""
