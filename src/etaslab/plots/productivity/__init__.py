"""The figures of Schoenberg's variable productivity."""
