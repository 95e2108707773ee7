"""Long synthetic catalogs from a fit, for hazard work."""
