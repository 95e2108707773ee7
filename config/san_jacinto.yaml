# EarthquakeNPP's San Jacinto benchmark: fitted to 2009-2015, scored on 2016-2017. Target: case_studies.
results: results/san_jacinto

case_studies:
  temporal:
    catalog: san_jacinto
    method: mle
    <<: &split
      end: "2016-01-01"
      scored_until: "2018-01-01"
      forecast: {n_catalogs: 1000, horizons: [1, 7]}
  spacetime:
    catalog: san_jacinto
    method: mle
    model: spacetime
    settings:
      region: {type: Polygon, coordinates: [[[-117, 33], [-116, 33], [-116, 34], [-117, 34]]]}
    <<: *split
