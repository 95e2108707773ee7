# One notebook per experiment, and the page that joins them.
# The first rule says how a notebook is run, and the rest reuse it.
# The slowest go before the others, and fits before those, so that no core is idle at the end.

from etaslab.study.paper import document

EXPERIMENTS = [
    path.stem for path in sorted(Path(workflow.basedir).glob("notebooks/[0-9]*_*.ipynb"))
]
CHAPTERS = ["published", *EXPERIMENTS] if CONFIG.published_quantiles else EXPERIMENTS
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
    priority: 1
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
    priority: 1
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
    priority: 1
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


use rule show_claims as draw_published with:
    input:
        notebook("published"),
        rules.tabulate_fits.output.posteriors,
        CONFIG.published_quantiles or [],
    output:
        figures("Summary", "published"),
        in_report(f"{RESULTS}/tables/published.csv", "published_table", "Summary"),
        notebook=executed("published"),
    log:
        f"{RESULTS}/logs/draw_published.log",
    params:
        code=notebook_code("published"),
        quantiles=CONFIG.published_quantiles,
        truth=SIMULATION["truth"],


rule write_document:
    input:
        notebooks=[executed(name) for name in CHAPTERS],
        claims=rules.tabulate_fits.output.claims,
        captions=[*sorted(CAPTIONS.glob("fig*.rst")), CAPTIONS / "published.rst"],
    output:
        f"{RESULTS}/{document.PAGE}",
    log:
        f"{RESULTS}/logs/write_document.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("write_document.py"),
        simulation=SIMULATION,
        members={name: CATALOG_SETS[name][name] for name in document.LIMITED},
    script:
        "../scripts/write_document.py"
