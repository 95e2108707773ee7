# Injection and swarms, fitted with a constant, a smooth and a forced background.


use rule show_claims as draw_forcing with:
    input:
        notebook("forcing"),
        estimates("forcing"),
    output:
        figures("Changing background", "forcing_examples", "forcing_repair"),
        table("Changing background", "forcing_overview"),
        table("Changing background", "forcing_parameters"),
        notebook=executed("forcing"),
    log:
        f"{RESULTS}/logs/draw_forcing.log",
    params:
        code=notebook_code("forcing"),
        cases=cases_shown("forcing", background=["smooth"]),
