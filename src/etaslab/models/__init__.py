"""A model is put together from parts, as its formula is. `model.py` is the place to start."""
