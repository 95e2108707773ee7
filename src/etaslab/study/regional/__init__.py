"""The regional model on the field's benchmarks."""
