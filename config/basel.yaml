# The Basel stimulation of 2006: fitted whole, and forecast from its shut-in. Target: case_studies.
# Set data_folder to where the two files are. They are the operator's data, as prepared by Schultz
# and Wiemer (RyanJamesSchultz/ORACLE at 20421ac, IS-ntpp/data), converted to days and cubic metres
# a day: the events with the columns time,mag, and the injection with time,rate_m3_per_day.
results: results/basel

catalogs:
  basel: {label: "Basel, 2006", path: basel2006_events.csv, m0: 0.9, start: 0}

case_studies:
  plain: &whole
    catalog: basel
    forecast: {horizons: [1]}
  forced:
    <<: *whole
    forcing: basel2006_injection.csv
  plain_at_shut_in: &at_shut_in
    catalog: basel
    end: 5.71125
    scored_until: 17.23
    forecast: {days: 1, horizons: [0.5, 2, 5, 11], n_catalogs: 2000}
  forced_at_shut_in:
    <<: *at_shut_in
    forcing: basel2006_injection.csv
