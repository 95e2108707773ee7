# How often do `anomalies` and `compare` find what is there, and what is not? Target: experiments.
experiments:
  steady:
    replicates: 200
    simulate: {m_max: 6.5}
    judge: &alarms {measures: ["etaslab.study.anomalies:alarms"]}

  steady_with_losses:
    replicates: 200
    simulate: {m_max: 6.5}
    fits: &auto
      auto: {detection: auto, method: mle}
    judge: *alarms
    vary:
      observe: &losses
        paper: {helmstetter: {G: 3.8, H: 1}}
        blind: {blind_time: 0.002}

  losses_ignored:
    replicates: 200
    simulate: {m_max: 6.5}
    judge: &changes {measures: ["etaslab.study.anomalies:changes"]}
    vary: {observe: *losses}

  changed:
    replicates: 200
    simulate: &failing {m_max: 6.5, failing: 0.5, failing_from: 530}
    judge: *changes

  changed_with_losses:
    replicates: 200
    simulate: *failing
    observe: {helmstetter: {G: 3.8, H: 1}}
    fits: *auto
    judge: *changes

  gains:
    replicates: 200
    simulate: {m_max: 6.5}
    judge: {measures: ["etaslab.study.anomalies:gain_held"]}
