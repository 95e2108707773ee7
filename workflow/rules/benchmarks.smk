# Speed, as ratios within one run.


rule run_benchmark:
    output:
        f"{RESULTS}/benchmarks/{{suite}}.csv",
    log:
        f"{RESULTS}/logs/run_benchmark/{{suite}}.log",
    conda:
        ENVIRONMENT
    threads: 4  # more than it uses, so that on a small machine no other job disturbs the timings
    resources:
        mem_mb=growing(4000),
        runtime=growing(30),
    params:
        code=lambda wildcards: code(
            "run_benchmark.py",
            f"etaslab.study.benchmarks.{wildcards.suite}",
            "etaslab.inference.exact",
            "etaslab.inference.linearized",
            "etaslab.inference.mle",
        ),
        settings=CONFIG.benchmarks.job_settings(CONFIG.data_folder),
    script:
        "../scripts/run_benchmark.py"


use rule show_claims as draw_benchmarks with:
    input:
        notebook("benchmarks"),
        [f"{RESULTS}/benchmarks/{suite}.csv" for suite in CONFIG.benchmarks.suites],
    output:
        figures("Benchmarks", "benchmarks_scaling"),
        table("Benchmarks", "benchmarks"),
        notebook=executed("benchmarks"),
    log:
        f"{RESULTS}/logs/draw_benchmarks.log",
    params:
        code=notebook_code("benchmarks"),
        suites=CONFIG.benchmarks.suites,
