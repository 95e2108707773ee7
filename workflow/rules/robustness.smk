# What a catalog must hold, moving windows, and magnitude errors.


use rule show_claims as draw_catalog_needs with:
    input:
        notebook("robustness_catalog_needs"),
        estimates("robustness/catalog_needs"),
    output:
        figures("Robustness", "robustness_catalog_needs"),
        table("Robustness", "catalog_needs"),
        table("Robustness", "catalog_needs_warnings"),
        notebook=executed("robustness_catalog_needs"),
    log:
        f"{RESULTS}/logs/draw_catalog_needs.log",
    params:
        code=notebook_code("robustness_catalog_needs"),
        forecast_days=CONFIG.robustness.catalog_needs.forecast_days,


use rule show_claims as draw_moving_windows with:
    input:
        notebook("robustness_moving_windows"),
        estimates("robustness/moving_windows"),
        CONFIG.simulation.from_fit or [],
    output:
        figures("Robustness", "robustness_moving_windows"),
        table("Robustness", "moving_windows"),
        table("Robustness", "moving_windows_band"),
        notebook=executed("robustness_moving_windows"),
    log:
        f"{RESULTS}/logs/draw_moving_windows.log",
    params:
        code=notebook_code("robustness_moving_windows"),
        cases=cases_shown("robustness/moving_windows"),
        fit_file=CONFIG.simulation.from_fit,


use rule show_claims as draw_magnitude_errors with:
    input:
        notebook("robustness_magnitude_errors"),
        estimates("robustness/magnitude_errors"),
    output:
        figures("Robustness", "robustness_magnitude_errors"),
        table("Robustness", "magnitude_errors"),
        notebook=executed("robustness_magnitude_errors"),
    log:
        f"{RESULTS}/logs/draw_magnitude_errors.log",
    params:
        code=notebook_code("robustness_magnitude_errors"),
