"""`decluster`: a fit's events sorted into families, and what is left without them."""
