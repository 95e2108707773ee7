from etaslab.study.plumbing.jobs import job_log
from etaslab.study.skill.issued import beside_issued
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    settings = snakemake.params.issued | dict(snakemake.input)
    settings["priors"] += f"/{settings.pop('region')}.json"
    write_table(beside_issued(**settings, seed=snakemake.params.seed), snakemake.output[0])
