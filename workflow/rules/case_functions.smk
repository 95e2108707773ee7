# The functions behind named catalogs and case studies.

from etaslab.study.case_studies import job_settings as case_settings
from etaslab.study.case_studies.config import Source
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


def case_forcing(wildcards):
    return case_variant(wildcards).get("forcing", {}).get("path", [])


def case_parts(wildcards):
    return case_settings.parts_of(CONFIG, wildcards.case)


def case_part_files(wildcards):
    sources = (part.rpartition(":")[0] for part in case_parts(wildcards))
    return [source for source in sources if source.endswith(".py")]


def case_seed(wildcards):
    return seed_for(CONFIG.seed, f"case/{wildcards.case}")


def daily_table(wildcards):
    return [f"{CASES}/{wildcards.case}/daily.csv"] if case_of(wildcards).daily else []


def case_notebooks(wildcards):
    if not CONFIG.case_studies:
        sys.exit("error: the config has no case_studies; try --configfile config/amatrice.yaml")
    return case_outputs(CONFIG.case_studies)


def offline_case_notebooks():
    return case_outputs(case_settings.cases_at_hand(CONFIG))


def cases_of_catalog(wildcards):
    return list(case_settings.compared(CONFIG, wildcards.catalog))


def case_outputs(cases):
    """Each case's notebook, and a comparison for each catalog that has several."""
    catalogs = [CONFIG.case_studies[name].catalog for name in cases]
    shared = sorted({name for name in catalogs if catalogs.count(name) > 1})
    comparisons = [f"{RESULTS}/comparisons/{name}/comparison.csv" for name in shared]
    return [executed(f"case_{name}") for name in cases] + comparisons


def hawkes_catalog():
    """The catalog that the config names, or else the study's complete one."""
    if CONFIG.hawkes.catalog:
        return catalog_window(CONFIG.hawkes.catalog)
    replaced = "complete" in CONFIG.catalog_files
    return CONFIG.simulation.model_dump(include={"m0", "start", "end"}) | {
        "label": "The study's complete catalog" if replaced else "Simulated ETAS catalog",
        "path": f"{RESULTS}/catalogs/complete/complete.csv",
    }


def skill_region(wildcards):
    region = CONFIG.skill.chosen_regions[wildcards.region]
    window = catalog_window(region.catalog) if region.catalog else {}
    return window | region.model_dump() | {"name": wildcards.region}


def skill_catalog(wildcards):
    return skill_region(wildcards).get("path", [])


def skill_is_offline():
    names = [region.catalog for region in CONFIG.skill.regions.values() if region.catalog]
    names += [CONFIG.skill.issued.catalog] if CONFIG.skill.issued else []
    return all(CONFIG.catalogs[name].at_hand(CONFIG.data_folder) for name in names)


def issued_files(wildcards):
    issued = CONFIG.skill.issued
    path = Source(path=issued.path).at_hand(CONFIG.data_folder) or issued.path
    return {"path": str(path), "catalog": catalog_window(issued.catalog)["path"]}


def regional_path(source):
    return source and str(source.at_hand(CONFIG.data_folder))


def regional_set(name):
    """A set of the `regional` section, with paths in place of its catalogs and its region."""
    chosen = CONFIG.regional.all_sets[name]
    settings = chosen.model_dump(exclude={"published", "scores", "rivals", "reference"})
    for key in settings.keys() & {"catalog", "targets"}:
        settings[key] = settings[key] and catalog_window(settings[key])["path"]
    return settings | {"name": name, "region": regional_path(chosen.region)}


def regional_files(name):
    return [
        path for key in ("catalog", "targets", "region") if (path := regional_set(name).get(key))
    ]
