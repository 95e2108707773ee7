from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.skill.learning import fit_past_sequences
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    write_table(fit_past_sequences(**arguments(snakemake.params)), snakemake.output[0])
