from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.study.regional.held_out import score_blocks
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    write_table(score_blocks(**arguments(snakemake.params)), snakemake.output[0])
