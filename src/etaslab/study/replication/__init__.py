"""The `replication` target: the paper's study many times over, and how often each claim holds."""
