"""What runs the studies as Snakemake jobs. There is no science here."""
