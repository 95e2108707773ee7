from etaslab.study.hawkes.rejections import rejection_rates
from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    write_table(rejection_rates(**arguments(snakemake.params)), snakemake.output[0])
