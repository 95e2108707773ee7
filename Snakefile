# The study of Naylor et al. (2023), and what follows from it. docs/study.md lists the targets.


configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/case_functions.smk"
include: "workflow/rules/experiment_functions.smk"
include: "workflow/rules/catalogs.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/case_studies.smk"
include: "workflow/rules/replication.smk"
include: "workflow/rules/robustness.smk"
include: "workflow/rules/calibration.smk"
include: "workflow/rules/benchmarks.smk"
include: "workflow/rules/hawkes.smk"
include: "workflow/rules/productivity.smk"
include: "workflow/rules/spacetime.smk"
include: "workflow/rules/skill.smk"
include: "workflow/rules/regional.smk"
include: "workflow/rules/detection.smk"
include: "workflow/rules/forcing.smk"


rule study:
    """The paper's experiments, fitted both ways, and the remedies for incompleteness."""
    default_target: True
    input:
        rules.write_document.input.notebooks,
        rules.write_document.output,


rule experiments:
    """Your own synthetic experiments, from the config's designs."""
    input:
        experiment_reports,


rule replication:
    """The paper's study many times over: how often each of its claims holds."""
    input:
        executed("replication"),


rule robustness:
    """What a catalog must hold, moving windows, and errors in magnitudes."""
    input:
        executed("robustness_catalog_needs"),
        executed("robustness_moving_windows"),
        executed("robustness_magnitude_errors"),


rule calibration:
    """How often the intervals hold the truth."""
    input:
        executed("calibration"),


rule benchmarks:
    """Speed, as ratios within one run."""
    input:
        executed("benchmarks"),


rule hawkes:
    """The exponential Hawkes model, and how often the residual checks reject."""
    input:
        executed("hawkes"),


rule productivity:
    """Productivity that varies from event to event."""
    input:
        executed("productivity"),
        executed("productivity_counts"),
        [executed("productivity_catalog")] if CONFIG.productivity.catalog else [],


rule case_studies:
    """Fit, check and forecast for each of the config's real catalogs."""
    input:
        case_notebooks,


rule spacetime:
    """The bias from ignoring a rupture's length and lost events, and its repair."""
    input:
        executed("spacetime"),


rule priors:
    """Priors for `etaslab aftershocks`, learned from the sequences in the config's regions."""
    input:
        rules.learn_priors.output,


rule skill:
    """How well aftershocks are forecast, on regions left out of the learning."""
    input:
        executed("skill"),


rule regional:
    """The regional model against its rivals, on held-out years and in next-day forecasts."""
    input:
        executed("regional"),


rule detection:
    """The detection parts on real sequences."""
    input:
        executed("detection"),


rule forcing:
    """What ignoring injection or a swarm does to each parameter, and its repair."""
    input:
        executed("forcing"),


rule everything:
    """All targets that need no network."""
    input:
        rules.study.input,
        experiment_reports if CONFIG.experiments else [],
        rules.replication.input,
        rules.robustness.input,
        rules.calibration.input,
        rules.benchmarks.input,
        rules.hawkes.input,
        rules.productivity.input,
        rules.spacetime.input,
        rules.forcing.input,
        [] if CONFIG.regional.sets else rules.regional.input,
        rules.skill.input if skill_is_offline() else [],
        offline_case_notebooks(),


onstart:
    record_provenance(RESULTS, CONFIG.model_dump())


onsuccess:
    if page := document.refresh_links(RESULTS):
        print(f"To read the study, open {page}", file=sys.stderr)
