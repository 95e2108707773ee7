"""The incompleteness experiment: how the complete catalog is thinned, and the remedies tried."""

from etaslab.study.config import Config
from etaslab.study.synthetic.job_settings import Settings

REMEDY_TITLES = {
    "plain": "Plain ETAS",
    "raised_m0": "Raised cut-off",
    "helmstetter": "Helmstetter",
    "etasi": "ETASI",
    "auto": "Auto, told nothing",
}


def helmstetter(config: Config) -> Settings:
    """Return the settings of the Helmstetter model that thins catalogs and is fitted to them."""
    settings = config.incompleteness.model_dump(include={"G", "H", "mainshocks_above"})
    mainshock = config.simulation.mainshock
    return settings | {"mainshocks": [[mainshock.time, mainshock.magnitude]]}


def remedies(config: Config) -> dict[str, Settings]:
    return {
        "plain": {},
        "raised_m0": {"m0": config.simulation.m0 + config.incompleteness.raise_m0_by},
        "helmstetter": {"model": "helmstetter", "settings": helmstetter(config)},
        "etasi": {"model": "etasi"},
        "auto": {"settings": {"detection": "auto"}},
    }
