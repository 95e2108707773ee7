# Real catalogs: fetched, read, fitted, checked and forecast from.

CASES = f"{RESULTS}/case_studies"


wildcard_constraints:
    case=r"\w+",
    catalog=r"\w+",
    download=r"[0-9a-f]+",


# A cluster's nodes may have no network.
localrules:
    download_catalog,


rule download_catalog:
    output:
        f"{RESULTS}/downloads/{{download}}",
    log:
        f"{RESULTS}/logs/download_catalog/{{download}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(30),
    params:
        # No `code`: an edit to the readers must not fetch a revised catalog.
        origin=lambda wildcards: case_settings.downloads(CONFIG)[wildcards.download],
    script:
        "../scripts/download_catalog.py"


rule provide_catalog:
    input:
        lambda wildcards: catalog_job(wildcards)["inputs"],
    output:
        f"{RESULTS}/named_catalogs/{{catalog}}.csv",
        origin=f"{RESULTS}/named_catalogs/{{catalog}}.json",
    log:
        f"{RESULTS}/logs/provide_catalog/{{catalog}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(5),
    params:
        code=code("provide_catalog.py"),
        file=lambda wildcards: catalog_job(wildcards)["file"],
        selection=lambda wildcards: catalog_job(wildcards)["selection"],
    script:
        "../scripts/provide_catalog.py"


rule fit_case:
    input:
        catalog=case_catalog,
        forcing=case_forcing,
        parts=case_part_files,
    output:
        f"{CASES}/{{case}}/fit.nc",
    log:
        f"{RESULTS}/logs/fit_case/{{case}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        code=lambda wildcards: fitting_code("fit_case.py", [case_variant(wildcards)]),
        variant=case_variant,
        seed=case_seed,
    script:
        "../scripts/fit_case.py"


rule check_case:
    input:
        fit=rules.fit_case.output[0],
        catalog=case_catalog,
    output:
        page=in_report(f"{CASES}/{{case}}/check.html", "case_check", "Case study {case}"),
        lessons=f"{CASES}/{{case}}/lessons.csv",
    log:
        f"{RESULTS}/logs/check_case/{{case}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("check_case.py"),
        parts=case_parts,
        title=lambda wildcards: f"{case_window(wildcards)['label']} ({wildcards.case})",
    script:
        "../scripts/check_case.py"


rule forecast_case:
    input:
        fit=rules.fit_case.output[0],
        catalog=case_catalog,
    output:
        plot=in_report(
            f"{CASES}/{{case}}/forecast/forecast.png", "case_forecast", "Case study {case}"
        ),
        files=multiext(f"{CASES}/{{case}}/forecast/forecast", ".csv", ".json", ".pdf"),
        catalogs=f"{CASES}/{{case}}/forecast/catalogs.csv",
        tested=f"{CASES}/{{case}}/tested.csv",
    log:
        f"{RESULTS}/logs/forecast_case/{{case}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code("forecast_case.py"),
        parts=case_parts,
        forecast=lambda wildcards: case_of(wildcards).forecast.model_dump(),
        scored_until=lambda wildcards: case_of(wildcards).scored_until,
        seed=case_seed,
    script:
        "../scripts/forecast_case.py"


rule forecast_daily:
    input:
        catalog=case_catalog,
        forcing=case_forcing,
        parts=case_part_files,
    output:
        in_report(f"{CASES}/{{case}}/daily.csv", "case_daily", "Case study {case}"),
    log:
        f"{RESULTS}/logs/forecast_daily/{{case}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(30),
    params:
        code=lambda wildcards: fitting_code("forecast_daily.py", [case_variant(wildcards)]),
        variant=case_variant,
        daily=lambda wildcards: case_of(wildcards).daily.model_dump(),
        seed=case_seed,
    script:
        "../scripts/forecast_daily.py"


rule compare_cases:
    input:
        fits=lambda wildcards: expand(rules.fit_case.output, case=cases_of_catalog(wildcards)),
        catalog=lambda wildcards: catalog_window(wildcards.catalog)["path"],
    output:
        in_report(f"{RESULTS}/comparisons/{{catalog}}/comparison.csv", "case_comparison", "Cases"),
        multiext(f"{RESULTS}/comparisons/{{catalog}}/comparison", ".json", ".png", ".pdf"),
        f"{RESULTS}/comparisons/{{catalog}}/parameters.csv",
    log:
        f"{RESULTS}/logs/compare_cases/{{catalog}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        code=code("compare_cases.py"),
        cases=lambda wildcards: case_settings.compared(CONFIG, wildcards.catalog),
    script:
        "../scripts/compare_cases.py"


use rule show_claims as show_case with:
    input:
        notebook("case_study"),
        rules.fit_case.output,
        rules.check_case.output,
        rules.forecast_case.output,
        daily_table,
        case_catalog,
    output:
        report(
            directory(f"{RESULTS}/figures/case_{{case}}"),
            patterns=["{figure}.png"],
            caption="../report/case_figures.rst",
            category="Case study {case}",
            labels={"result": "{figure}"},
        ),
        notebook=executed("case_{case}"),
    log:
        f"{RESULTS}/logs/show_case/{{case}}.log",
    params:
        code=notebook_code("case_study"),
        parts=case_parts,
        case=lambda wildcards: wildcards.case,
        daily=lambda wildcards: case_of(wildcards).daily is not None,
        catalog=lambda wildcards: case_of(wildcards).catalog,
        scored_until=lambda wildcards: case_of(wildcards).scored_until,
        tutorial_plots=lambda wildcards: case_of(wildcards).tutorial_plots,
        seed=case_seed,
