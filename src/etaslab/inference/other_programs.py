"""A fit's estimates and intervals, restated draw by draw in the forms of other programs."""

from contextlib import suppress

import numpy as np
import pandas as pd

from etaslab.errors import InputError
from etaslab.inference.problem import summarise_draws
from etaslab.inference.result import Fit
from etaslab.models.other_forms import FORMS, Fitted


def parameters_for(fit: Fit, program: str) -> pd.DataFrame:
    if (form := FORMS.get(str(program).lower())) is None:
        raise InputError(f"unknown program {program}; choose from {', '.join(FORMS)}")
    values = fit.model.named(np.vstack([fit.estimate, fit.draws]))
    b, sd = fit.derived.loc["b_value", ["estimate", "sd"]]
    errors = np.random.default_rng(fit.seed).standard_normal(len(fit.draws))
    values["b_value"] = b + sd * np.append(0.0, errors)
    completeness = fit.lowest_magnitude - (fit.diagnostics.get("magnitude_bin") or 0.0) / 2
    try:
        with np.errstate(all="ignore"):  # an undetermined parameter has infinite draws
            restated = form(Fitted(fit.model, values, fit.window, completeness))
    except InputError as error:
        raise InputError(f"{program} cannot state this fit: {error}") from None
    rows = np.column_stack(np.broadcast_arrays(*restated.values()))
    table = pd.DataFrame(summarise_draws(rows[0], rows[1:]), list(restated), fit.summary.columns)
    return table.assign(sd=table["sd"].mask((rows == rows[0]).all(axis=0), 0.0))


def other_programs_table(fit: Fit) -> pd.DataFrame:
    """Return a row for each `parameter` of each `program` that can state the fit."""
    tables = {}
    for program in FORMS:
        with suppress(InputError):
            tables[program] = parameters_for(fit, program)
    return (
        pd.concat(tables, names=["program", "parameter"]).reset_index()
        if tables
        else pd.DataFrame()
    )
