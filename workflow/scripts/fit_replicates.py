from etaslab.study.calibration.replicates import run_chunk
from etaslab.study.plumbing.jobs import arguments, job_log
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    write_table(
        run_chunk(chunk=snakemake.wildcards.chunk, **arguments(snakemake.params)),
        snakemake.output[0],
    )
