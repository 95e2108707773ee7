"""What the studies with a known truth share: drawing, thinning and fitting a catalog."""
