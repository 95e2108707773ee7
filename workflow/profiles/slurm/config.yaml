# snakemake --profile workflow/profiles/slurm [TARGET]; see docs/cluster.md.
executor: slurm
jobs: 50
cores: 4 # the most that one Slurm job asks for; a group with more members runs them in turns
retries: 2 # each doubles the rule's memory and time
keep-going: true
rerun-incomplete: true
latency-wait: 60
slurm-status-command: squeue # sacct hangs on a cluster without accounting

groups:
  simulate_catalogs: catalogs
  thin_catalog: catalogs
  crop_catalog: catalogs
  fit_variants: fits
  fit_replicates: replicates
  fit_fault_maps: maps
  run_batch: batches
  gather_replicates: gathering
  count_rejections: simulations
  replicate_productivity: simulations
  recover_productivity: simulations
  fit_past_sequences: sequences
  score_region: forecasts
group-components:
  sequences: 4
  forecasts: 4
  catalogs: 20
  fits: 8
  replicates: 4
  maps: 4
  batches: 4
  gathering: 4
  simulations: 8
