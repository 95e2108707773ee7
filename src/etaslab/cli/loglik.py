"""`etaslab loglik`"""

from typing import Annotated

import typer

from etaslab.cli.catalog_options import CatalogOptions, WindowOptions
from etaslab.cli.model_options import ModelOptions
from etaslab.cli.output import AsJson, print_facts
from etaslab.cli.parsing import parse_parameters


def loglik(
    source: CatalogOptions,
    params: Annotated[
        str,
        typer.Option(help="Use these parameters, as in mu=0.1,K=0.089,alpha=2.29,c=0.11,p=1.08."),
    ],
    selection: WindowOptions,
    choice: ModelOptions,
    as_json: AsJson = False,
) -> None:
    """Compute the log-likelihood at given parameters."""
    from etaslab.models.likelihood.evaluation import evaluate

    parameters = parse_parameters(params)
    model, catalog = choice.build_and_read(source, selection.span)
    window = selection.select(catalog, model)
    value, n_events = evaluate(window, parameters, model)
    n_history = len(window.events) - n_events
    print_facts({"log_likelihood": value, "n_events": n_events, "n_history": n_history}, as_json)
