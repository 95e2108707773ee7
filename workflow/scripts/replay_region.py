from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.skill.replay import replay_region
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    priors = f"{snakemake.input.priors}/{snakemake.wildcards.region}.json"
    write_table(replay_region(priors=priors, **arguments(snakemake.params)), snakemake.output[0])
