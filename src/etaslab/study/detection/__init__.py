"""The `detection` target: the detection parts on real sequences."""
