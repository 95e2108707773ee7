from etaslab.study.plumbing.jobs import job_log

with job_log(snakemake.log[0]):
    snakemake.params.batch.write(snakemake.output[0])
