# Thousands of fits to catalogs with a known truth.

CALIBRATIONS = ["ranks", "coverage", "incomplete", "lost", "detection", "etasi"]


use rule gather_estimates as gather_replicates with:
    output:
        estimates=f"{RESULTS}/{{experiment}}.csv",
    wildcard_constraints:
        experiment=rf"calibration/(?:{'|'.join(CALIBRATIONS)})",


use rule show_claims as draw_calibration with:
    input:
        notebook("calibration"),
        [f"{RESULTS}/calibration/{study}.csv" for study in CALIBRATIONS],
    output:
        figures(
            "Calibration",
            "calibration_ranks",
            "calibration_coverage",
            "calibration_bias",
            "calibration_width",
            "calibration_remedy_coverage",
            "calibration_remedy_bias",
            "calibration_detection_coverage",
        ),
        [
            table("Calibration", f"calibration_{name}")
            for name in ("tests", "scenarios", "remedies", "lost", "detection", "etasi")
        ],
        notebook=executed("calibration"),
    log:
        f"{RESULTS}/logs/draw_calibration.log",
    params:
        code=notebook_code("calibration"),
