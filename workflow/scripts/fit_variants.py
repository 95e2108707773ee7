from etaslab.study.paper.fit_batches import fit_batch
from etaslab.study.plumbing.jobs import arguments, job_log

with job_log(snakemake.log[0]):
    fit_batch(
        snakemake.wildcards.batch,
        catalogs=snakemake.input.catalogs,
        folder=snakemake.output[0],
        threads=snakemake.threads,
        **arguments(snakemake.params),
    )
