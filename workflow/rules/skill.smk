# Priors learned from past sequences, and forecasts scored on the regions left out of the learning.

SKILL = CONFIG.skill
SHARES = [f"{i + 1}of{SKILL.jobs_per_region}" for i in range(SKILL.jobs_per_region)]


wildcard_constraints:
    region=r"\w+",
    share=r"\d+of\d+",


rule fit_past_sequences:
    input:
        skill_catalog,
    output:
        f"{RESULTS}/priors/draws/{{region}}/{{share}}.csv",
    log:
        f"{RESULTS}/logs/fit_past_sequences/{{region}}_{{share}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        code=code("fit_past_sequences.py", "etaslab.inference.exact"),
        region=skill_region,
        regimes=SKILL.regimes,
        share=lambda wildcards: wildcards.share,
        seed=CONFIG.seed,
    script:
        "../scripts/fit_past_sequences.py"


rule learn_priors:
    input:
        expand(rules.fit_past_sequences.output, region=SKILL.chosen_regions, share=SHARES),
    output:
        priors=f"{RESULTS}/priors/priors.json",
        regimes=table("Forecast skill", "skill_regimes"),
        held_out=directory(f"{RESULTS}/priors/held_out"),
    log:
        f"{RESULTS}/logs/learn_priors.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        code=code("learn_priors.py"),
        regions=list(SKILL.chosen_regions),
    script:
        "../scripts/learn_priors.py"


rule score_region:
    input:
        catalog=skill_catalog,
        priors=rules.learn_priors.output.held_out,
    output:
        f"{RESULTS}/skill/{{region}}/{{share}}.csv",
    log:
        f"{RESULTS}/logs/score_region/{{region}}_{{share}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        code=code("score_region.py", "etaslab.inference.exact"),
        region=skill_region,
        issue_days=SKILL.issue_days,
        n_catalogs=SKILL.n_catalogs,
        share=lambda wildcards: wildcards.share,
        seed=CONFIG.seed,
    script:
        "../scripts/score_region.py"


rule replay_region:
    input:
        catalog=skill_catalog,
        priors=rules.learn_priors.output.held_out,
    output:
        f"{RESULTS}/replay/{{region}}/{{share}}.csv",
    log:
        f"{RESULTS}/logs/replay_region/{{region}}_{{share}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        code=code("replay_region.py", "etaslab.inference.exact"),
        region=skill_region,
        n_catalogs=SKILL.n_catalogs,
        share=lambda wildcards: wildcards.share,
        seed=CONFIG.seed,
    script:
        "../scripts/replay_region.py"


rule compare_issued:
    input:
        unpack(issued_files),
        priors=rules.learn_priors.output.held_out,
    output:
        f"{RESULTS}/skill/issued.csv",
    log:
        f"{RESULTS}/logs/compare_issued.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("compare_issued.py", "etaslab.inference.exact"),
        issued=SKILL.issued and SKILL.issued.model_dump(),
        seed=CONFIG.seed,
    script:
        "../scripts/compare_issued.py"


use rule show_claims as draw_skill with:
    input:
        notebook("skill"),
        rules.learn_priors.output.regimes,
        expand(rules.score_region.output, region=SKILL.chosen_regions, share=SHARES),
        expand(rules.replay_region.output, region=SKILL.chosen_regions, share=SHARES),
        rules.compare_issued.output if SKILL.issued else [],
    output:
        figures("Forecast skill", "skill_scores", "skill_ranks", "skill_reliability"),
        figures("Forecast skill", "skill_replay"),
        figures("Forecast skill", "skill_issued") if SKILL.issued else [],
        table("Forecast skill", "skill_summary"),
        table("Forecast skill", "skill_replay_summary"),
        table("Forecast skill", "skill_chances"),
        notebook=executed("skill"),
    log:
        f"{RESULTS}/logs/draw_skill.log",
    params:
        code=notebook_code("skill"),
        files=expand("skill/{region}/{share}.csv", region=SKILL.chosen_regions, share=SHARES),
        replays=expand("replay/{region}/{share}.csv", region=SKILL.chosen_regions, share=SHARES),
        issued=SKILL.issued.sequence if SKILL.issued else "",
