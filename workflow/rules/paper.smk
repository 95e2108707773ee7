# One notebook per experiment. The first rule says how a notebook is run, and the rest reuse it.

EXPERIMENTS = [
    path.stem for path in sorted(Path(workflow.basedir).glob("notebooks/[0-9]*_*.ipynb"))
]
SIMULATION = CONFIG.simulation.model_dump(include={"truth", "m0", "start", "end", "mainshock"})


rule show_claims:
    input:
        notebook("8_claims"),
        rules.tabulate_fits.output,
    output:
        notebook=executed("8_claims"),
    log:
        f"{RESULTS}/logs/show_claims.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=notebook_code("8_claims"),
    script:
        "../scripts/run_notebook.py"


use rule show_claims as draw_priors with:
    input:
        notebook("1_priors"),
        fits("starts_seeded", methods=["linearized"]),
    output:
        figures("1 Priors and method", "fig01_priors", "fig02_iteration"),
        notebook=executed("1_priors"),
    log:
        f"{RESULTS}/logs/draw_priors.log",
    params:
        code=notebook_code("1_priors"),
        simulation=SIMULATION,
        initial=CONFIG.fitting.initial.model_dump(),
        seed=CONFIG.seed,


use rule show_claims as draw_starting_values with:
    input:
        notebook("2_starting_values"),
        catalogs("starts_unseeded", "starts_seeded"),
        fits("starts_unseeded", "starts_seeded"),
    output:
        figures(
            "2 Starting values",
            "fig03_catalogs",
            "fig04_starts",
            "fig04_starts_exact",
            "fig05_triggering",
            "fig05_triggering_exact",
        ),
        table("2 Starting values", "table3_starts"),
        notebook=executed("2_starting_values"),
    log:
        f"{RESULTS}/logs/draw_starting_values.log",
    params:
        code=notebook_code("2_starting_values"),
        simulation=SIMULATION,
        starts=[start.model_dump() for start in CONFIG.starts],


use rule show_claims as draw_variability with:
    input:
        notebook("3_variability"),
        catalogs("unseeded", "seeded"),
        fits("unseeded", "seeded", "sized"),
    output:
        figures(
            "3 Stochastic variability",
            "fig06_unseeded",
            "fig07_seeded",
            "fig08_variability",
            "fig08_variability_exact",
            "fig13_run_time",
        ),
        notebook=executed("3_variability"),
    log:
        f"{RESULTS}/logs/draw_variability.log",
    params:
        code=notebook_code("3_variability"),
        simulation=SIMULATION,


use rule show_claims as draw_history with:
    input:
        notebook("4_history"),
        catalogs("baseline"),
        fits("without_history", "with_history"),
    output:
        figures("4 Sample and history", "fig09_history", "fig09_history_exact"),
        notebook=executed("4_history"),
    log:
        f"{RESULTS}/logs/draw_history.log",
    params:
        code=notebook_code("4_history"),
        simulation=SIMULATION,


use rule show_claims as draw_incompleteness with:
    input:
        notebook("5_incompleteness"),
        catalogs("complete", "incomplete"),
        fits("complete", "incomplete"),
    output:
        figures(
            "5 Incompleteness",
            "fig10_thinning",
            "fig11_incompleteness",
            "fig11_incompleteness_exact",
            "fig12_triggering",
            "fig12_triggering_exact",
        ),
        notebook=executed("5_incompleteness"),
    log:
        f"{RESULTS}/logs/draw_incompleteness.log",
    params:
        code=notebook_code("5_incompleteness"),
        simulation=SIMULATION,


use rule show_claims as draw_binning with:
    input:
        notebook("6_binning"),
        fits("binning"),
        fits("starts_seeded", methods=["exact"]),
    output:
        figures("6 Binning", "fig14_binning"),
        notebook=executed("6_binning"),
    log:
        f"{RESULTS}/logs/draw_binning.log",
    params:
        code=notebook_code("6_binning"),
        simulation=SIMULATION,


use rule show_claims as draw_remedies with:
    input:
        notebook("7_remedies"),
        fits("remedies"),
    output:
        figures("7 Remedies", "fig15_remedies", "fig16_remedies_triggering"),
        table("7 Remedies", "remedies"),
        notebook=executed("7_remedies"),
    log:
        f"{RESULTS}/logs/draw_remedies.log",
    params:
        code=notebook_code("7_remedies"),
        simulation=SIMULATION,
