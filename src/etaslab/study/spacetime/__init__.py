"""The `spacetime` target: the paper's question in space."""
