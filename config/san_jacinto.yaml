# EarthquakeNPP's benchmark: fitted to 2009-2015, and scored on 2016-2017. Target: case_studies.
results: results/san_jacinto

case_studies:
  temporal: &benchmark
    catalog: san_jacinto
    end: "2016-01-01"
    scored_until: "2018-01-01"
    method: mle
    forecast: {n_catalogs: 1000, horizons: [1, 7]}
  spacetime:
    <<: *benchmark
    model: spacetime
    settings: &space
      region: {type: Polygon, coordinates: [[[-117, 33], [-116, 33], [-116, 34], [-117, 34]]]}
      bandwidth: auto
  tapered:
    <<: *benchmark
    model: spacetime
    settings: {<<: *space, taper: true}
  temporal_low_alpha: # with the alpha of the space-time fit
    <<: *benchmark
    settings: {fixed: {alpha: 1.06}}
