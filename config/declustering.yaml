# How often does declustering name the right origin, beside nearest neighbours and Gardner-Knopoff?
# Run it with `./run --with peers snakemake experiments`, for the rivals.
experiments:
  declustering:
    replicates: 20
    simulate: &faults
      model: spacetime
      box: [10, 12, 40, 42]
      background: config/five_faults.csv
      truth: {mu: 0.3, A: 0.01, alpha: 1.5, c: 0.01, p: 1.2, D: 2, gamma: 1, q: 2}
      end: 3650
      m_max: 6.5
      mainshocks: [{time: 1800, magnitude: 6.7}]
    fits:
      plain: &plain {model: spacetime, bandwidth: auto, method: mle}
    judge: &judge
      measures: ["etaslab.study.declustering:score_origins"]
    vary:
      observe:
        complete: {}
        mislocated: {place_error: 3}

  # How much of the error is the estimated map's?
  declustering_known_map:
    replicates: 20
    simulate: *faults
    fits:
      known_map: {model: spacetime, background: config/five_faults.csv, method: mle}
    judge: *judge

  declustering_losses:
    replicates: 20
    simulate: *faults
    observe: {helmstetter: {G: 3.8, H: 1, mainshocks_above: 4}}
    fits:
      plain: *plain
      with_losses: {<<: *plain, detection: threshold}
    judge: *judge

  # The fit knows nothing of these ruptures, along which the larger events' aftershocks lie.
  declustering_ruptures:
    replicates: 20
    simulate:
      <<: *faults
      anisotropic_above: 5
      mainshocks: [{time: 1000, magnitude: 7.3}, {time: 2500, magnitude: 7}]
    fits: {plain: *plain}
    judge: *judge

  # Nor of these four swarms, whose events are all background, in an area 30 km across.
  declustering_swarms:
    replicates: 20
    simulate:
      model: spacetime
      box: [10, 10.35, 40, 40.3]
      forcing: {time: [600, 620, 1400, 1410, 2200, 2250, 3000, 3005], rate: [5, 0, 15, 0, 3, 0, 20, 0]}
      truth: {mu: 0.15, gain: 1, relaxation: 1, A: 0.01, alpha: 1.5, c: 0.01, p: 1.2, D: 2, gamma: 1, q: 2}
      end: 3650
      m_max: 5.5
      mainshocks: []
    fits: {plain: *plain}
    judge: *judge
