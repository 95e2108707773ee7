"""The `forcing` target: what ignoring a changing background does, and its repair."""
