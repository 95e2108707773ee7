"""The `robustness` target: the experiments that the discussion of Naylor et al. (2023) proposes."""

from etaslab.study import refuse_old_folder


def __getattr__(name: str) -> None:
    if name == "job_settings":  # the first thing that the rules of release 0.2.0 cannot import
        refuse_old_folder()
    raise AttributeError(name)
