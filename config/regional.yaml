# EarthquakeNPP's seven sets, and CSEP's next-day test for California. Target: regional.
# Run it with `./run --with peers`, for pyCSEP. data_folder must hold these files:
#   npp_*, region_*  Catalogs and polygons of github.com/ss15859/EarthquakeNPP (Stockman, Lawson
#                    and Werner), which come from the USGS, the SCEDC, Ross et al. and White et al.
#   csep_nextday_*   Target events, and `model,date,log_likelihood` for each day, as in
#                    github.com/bayonato89/reproducibility_next_day_california (Bayona et al. 2026)
# FlowQuake's scores are its own, from github.com/AidanSYu/FlowQuake.
results: results/regional

catalogs:
  comcat: {path: npp_comcat_25.csv.gz, keep: [all]}
  scedc: {path: npp_scedc_20.csv.gz, keep: [all]}
  salton_sea: {path: npp_saltonsea_10.csv.gz, keep: [all]}
  white: {path: npp_white_06.csv.gz, keep: [all]}
  csep_targets: {path: csep_nextday_targets.csv}

regional:
  sets:
    comcat:
      catalog: comcat
      region: region_comcat.geojson
      m0: 2.5
      round_to: 0.1
      start: "1981-01-01"
      split: "2007-01-01"
      end: "2020-01-17"
      published:
        EarthquakeNPP's ETAS: {times: 1.434, places: -8.69}
        FlowQuake: {times: 1.487, places: -9.059}
    scedc_20:
      catalog: scedc
      region: region_scedc.geojson
      m0: 2
      round_to: 0.1
      start: "1985-01-01"
      split: "2014-01-01"
      end: "2020-01-01"
      published:
        EarthquakeNPP's ETAS: {times: 2.541, places: -7.534}
        FlowQuake: {times: 2.619, places: -7.848}
    scedc_25:
      catalog: scedc
      region: region_scedc.geojson
      m0: 2.5
      round_to: 0.1
      start: "1985-01-01"
      split: "2014-01-01"
      end: "2020-01-01"
      published:
        EarthquakeNPP's ETAS: {times: 2.139, places: -7.538}
    scedc_30:
      catalog: scedc
      region: region_scedc.geojson
      m0: 3
      round_to: 0.1
      start: "1985-01-01"
      split: "2014-01-01"
      end: "2020-01-01"
      published:
        EarthquakeNPP's ETAS: {times: 1.84, places: -7.621}
    salton_sea:
      catalog: salton_sea
      region: region_saltonsea.geojson
      m0: 1
      round_to: 0.1
      start: "2009-01-01"
      split: "2016-01-01"
      end: "2018-01-01"
      published:
        EarthquakeNPP's ETAS: {times: 2.332, places: -2.315}
        FlowQuake: {times: 2.434, places: -2.638}
    san_jacinto:
      catalog: san_jacinto
      region: region_sanjac.geojson
      m0: 1
      round_to: 0.1
      start: "2009-01-01"
      split: "2016-01-01"
      end: "2018-01-01"
      published:
        EarthquakeNPP's ETAS: {times: 1.133, places: -5.398}
        FlowQuake: {times: 1.161, places: -5.923}
    white:
      catalog: white
      region: region_white.geojson
      m0: 0.6
      round_to: 0.1
      start: "2009-01-01"
      split: "2017-01-01"
      end: "2021-01-01"
      published:
        EarthquakeNPP's ETAS: {times: 2.021, places: -4.261}
        FlowQuake: {times: 2.067, places: -4.726}
  next_day:
    catalog: comcat
    region: region_comcat.geojson
    m0: 2.5
    start: "1981-01-01"
    split: "2007-08-01"
    end: "2018-07-01"
    targets: csep_targets
    cells: relm
    scores: csep_nextday_scores.csv.gz
    rivals: # the days that all of these share are compared
      - ETAS_HW_K3_AVERAGE_Md2
      - ETAS_HWMd2
      - ETAS_HW_K3_AVERAGE_Md3
      - ETAS_HWMd3
      - K3Md2
      - K3Md3
      - ETAS_DROneDayMd2
      - ETAS_DROneDayMd3
      - ETASv1
      - ETAS
