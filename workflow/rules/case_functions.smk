# The functions behind named catalogs and case studies.

from etaslab.study.case_studies import job_settings as case_settings
from etaslab.study.plumbing.seeds import seed_for


def catalog_window(name):
    """A catalog of the config's `catalogs`: its `path` is an input, and the whole a param."""
    return case_settings.named_window(CONFIG, name)


def catalog_job(wildcards):
    return case_settings.catalog_job(CONFIG, wildcards.catalog)


def case_of(wildcards):
    return CONFIG.case_studies[wildcards.case]


def case_window(wildcards):
    return catalog_window(case_of(wildcards).catalog)


def case_catalog(wildcards):
    return case_window(wildcards)["path"]


def case_variant(wildcards):
    return case_settings.case_variant(CONFIG, wildcards.case)


def case_seed(wildcards):
    return seed_for(CONFIG.seed, f"case/{wildcards.case}")


def daily_table(wildcards):
    return [f"{CASES}/{wildcards.case}/daily.csv"] if case_of(wildcards).daily else []


def case_notebooks(wildcards):
    if not CONFIG.case_studies:
        sys.exit("error: the config has no case_studies; try --configfile config/amatrice.yaml")
    return [executed(f"case_{name}") for name in CONFIG.case_studies]


def offline_case_notebooks():
    return [executed(f"case_{name}") for name in case_settings.cases_at_hand(CONFIG)]


def hawkes_catalog():
    """The catalog that the config names, or else the study's complete one."""
    if CONFIG.hawkes.catalog:
        return catalog_window(CONFIG.hawkes.catalog)
    replaced = "complete" in CONFIG.catalog_files
    return CONFIG.simulation.model_dump(include={"m0", "start", "end"}) | {
        "label": "The study's complete catalog" if replaced else "Simulated ETAS catalog",
        "path": f"{RESULTS}/catalogs/complete/complete.csv",
    }
