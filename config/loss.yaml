# How large a loss does it take to bias alpha, and which remedy holds? Target: experiments.

experiments:
  loss:
    replicates: 20
    simulate: {m_max: 6}
    fits:
      plain: {method: mle}
      etasi: {method: mle, model: etasi}
      auto: {method: mle, detection: auto}
    vary:
      observe.helmstetter.G: [6, 4.8, 3.8]
      observe.helmstetter.H: [1, 0.75]
