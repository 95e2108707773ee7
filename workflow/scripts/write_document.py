from etaslab.study.paper.document import write_document
from etaslab.study.plumbing.jobs import arguments, job_log

with job_log(snakemake.log[0]):
    write_document(
        snakemake.output[0],
        snakemake.input.notebooks,
        snakemake.input.claims,
        snakemake.input.captions,
        **arguments(snakemake.params),
    )
