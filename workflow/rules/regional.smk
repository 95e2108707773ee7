# The regional model against its rivals, on held-out years and in next-day forecasts.

REGIONAL = CONFIG.regional
REGIONAL_MODELS = ("regional", "spacetime", "etas")
DAY_SHARES = [f"{i + 1}of{REGIONAL.next_day_jobs}" for i in range(REGIONAL.next_day_jobs)]
REGIONAL_FIT = f"{RESULTS}/regional/{{set}}/{{model}}.nc"


wildcard_constraints:
    set=r"\w+",
    model=r"\w+",


rule fit_regional:
    input:
        lambda wildcards: regional_files(wildcards.set),
    output:
        REGIONAL_FIT,
    log:
        f"{RESULTS}/logs/fit_regional/{{set}}_{{model}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(3000),
        runtime=growing(30),
    params:
        code=code("fit_regional.py", "etaslab.inference.mle"),
        chosen=lambda wildcards: regional_set(wildcards.set),
        model=lambda wildcards: wildcards.model,
        seed=CONFIG.seed,
    script:
        "../scripts/fit_regional.py"


rule score_regional:
    input:
        lambda wildcards: regional_files(wildcards.set),
        expand(REGIONAL_FIT, model=REGIONAL_MODELS, allow_missing=True),
    output:
        f"{RESULTS}/regional/{{set}}/blocks.csv",
    log:
        f"{RESULTS}/logs/score_regional/{{set}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(3000),
        runtime=growing(30),
    params:
        code=code("score_regional.py"),
        chosen=lambda wildcards: regional_set(wildcards.set),
        fits=lambda wildcards: {
            model: REGIONAL_FIT.format(set=wildcards.set, model=model) for model in REGIONAL_MODELS
        },
        seed=CONFIG.seed,
    script:
        "../scripts/score_regional.py"


rule simulate_weeks:
    input:
        lambda wildcards: regional_files(wildcards.set),
        fit=f"{RESULTS}/regional/{{set}}/regional.nc",
    output:
        f"{RESULTS}/regional/{{set}}/weeks.csv",
    log:
        f"{RESULTS}/logs/simulate_weeks/{{set}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(3000),
        runtime=growing(30),
    params:
        code=code("simulate_weeks.py"),
        chosen=lambda wildcards: regional_set(wildcards.set),
        n_catalogs=REGIONAL.n_catalogs,
        seed=CONFIG.seed,
    script:
        "../scripts/simulate_weeks.py"


rule forecast_next_days:
    input:
        regional_files("next_day"),
        fit=f"{RESULTS}/regional/next_day/regional.nc",
    output:
        days=f"{RESULTS}/regional/next_day/days_{{share}}.csv",
        cells=f"{RESULTS}/regional/next_day/cells_{{share}}.csv",
    log:
        f"{RESULTS}/logs/forecast_next_days/{{share}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(3000),
        runtime=growing(30),
    params:
        code=code("forecast_next_days.py"),
        chosen=regional_set("next_day"),
        n_catalogs=REGIONAL.n_catalogs,
        share=lambda wildcards: wildcards.share,
        seed=CONFIG.seed,
    script:
        "../scripts/forecast_next_days.py"


use rule show_claims as draw_regional with:
    input:
        notebook("regional"),
        expand(rules.score_regional.output, set=REGIONAL.chosen_sets),
        expand(rules.simulate_weeks.output, set=REGIONAL.chosen_sets),
        expand(rules.forecast_next_days.output, share=DAY_SHARES),
        regional_path(REGIONAL.next_day.scores) or [],
    output:
        figures("Regional forecasts", "regional_gains", "regional_running", "regional_next_day"),
        [table("Regional forecasts", f"regional_{name}") for name in ("scores", "weeks", "days")],
        notebook=executed("regional"),
    log:
        f"{RESULTS}/logs/draw_regional.log",
    params:
        code=notebook_code("regional"),
        published={
            name: each.model_dump()["published"] for name, each in REGIONAL.chosen_sets.items()
        },
        shares=DAY_SHARES,
        scores=regional_path(REGIONAL.next_day.scores),
        rivals=REGIONAL.next_day.rivals,
        reference=REGIONAL.next_day.reference if REGIONAL.next_day.scores else "usual",
        seed=CONFIG.seed,
