from etaslab.study.paper.verdicts import judge_claims
from etaslab.study.plumbing.jobs import arguments, gather, job_log
from etaslab.tables import write_table

with job_log(snakemake.log[0]):
    posteriors = gather(snakemake.input.fits, "posteriors.csv")
    fits = gather(snakemake.input.fits, "fits.csv")
    write_table(posteriors, snakemake.output.posteriors)
    write_table(fits, snakemake.output.fits)
    write_table(gather(snakemake.input.catalogs, "index.csv"), snakemake.output.catalogs)
    write_table(
        judge_claims(posteriors, fits, **arguments(snakemake.params)), snakemake.output.claims
    )
