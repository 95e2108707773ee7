"""The default target: the experiments of Naylor et al. (2023), and their claims."""
