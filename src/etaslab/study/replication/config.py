"""The `replication` section of the config."""

from etaslab.study.plumbing.config_types import Count, Section


class Replication(Section):
    """The paper's study, repeated with fresh catalogs.

    Attributes:
        replicates: How many times it is repeated. `catalog_files` plays no part.
        ess: The effective sample size of each exact posterior, except those that compare starts.
        test_sampler_every: One replicate in this many also tests the exact sampler's starts and run
            time.
        replicates_per_job: How many replicates one job makes. It changes no number.
    """

    replicates: Count = 200
    ess: Count = 200
    test_sampler_every: Count = 5
    replicates_per_job: Count = 5
