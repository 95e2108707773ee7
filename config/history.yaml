# How long a history does a cropped window need? Target: experiments.

experiments:
  history:
    replicates: 100
    simulate:
      m_max: 5.5
      mainshocks: [{time: 300, magnitude: 6.7}, {time: 495, magnitude: 6}, {time: 750, magnitude: 6}]
    crop: {start: 500}
    fits:
      plain: {method: mle}
    vary:
      crop.history: [500, 100, 10, 1, 0]
