from etaslab.study.plumbing.jobs import gather, job_log
from etaslab.study.skill.learning import write_learned_priors

with job_log(snakemake.log[0]):
    write_learned_priors(gather(snakemake.input), snakemake.params.regions, **snakemake.output)
