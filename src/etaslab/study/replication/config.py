"""The `replication` section of the config."""

from etaslab.study.plumbing.config_types import Count, Section


class Replication(Section):
    replicates: Count = 200
    ess: Count = 200
    test_sampler_every: Count = 5
    replicates_per_job: Count = 5
