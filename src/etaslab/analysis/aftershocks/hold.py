"""The reasons why a person must look at a forecast before it is published."""

import numpy as np

from etaslab.analysis.aftershocks.lag import Lag
from etaslab.analysis.aftershocks.scenarios import AS_USUAL, usual_week
from etaslab.analysis.aftershocks.sequence import Sequence, describe, name_time
from etaslab.analysis.forecast.ensemble import WEEK
from etaslab.analysis.forecast.summary import Forecast
from etaslab.findings import Finding, Findings, warning

REASONS = ("nothing-notable", "beyond-experience", "feed-stopped")
WIDELY_FELT, FEWEST_NOTABLE = 4.0, 10  # a magnitude, and a number of smaller events
LONGEST_GAPS, GAPS_SEEN, FEWEST_GAPS = 3.0, 200, 20
# From this magnitude up, past sequences do not bear out a higher week's chance of a larger event.
HIGHEST_CHANCES = {6.5: 0.25, 5.5: 0.5}
HIGHEST_M7_IN_SWARM = 0.015


def hold_codes(findings: Findings) -> list[str]:
    held = (each for each in findings if each.code in REASONS or each.severity == "serious")
    return list(dict.fromkeys(each.code for each in held))


def hold_findings(sequence: Sequence, forecast: Forecast, lag: Lag | None) -> list[Finding]:
    """Return the findings whose codes are `REASONS`. `lag` is given only if it is suspected."""
    found = [
        warning(
            "nothing-notable",
            _nothing_notable(sequence, forecast),
            "no advisory is needed, unless people are asking",
        ),
        warning(
            "beyond-experience",
            _beyond_experience(sequence, forecast),
            "check the magnitudes, and look for events that are listed twice",
        ),
        warning(
            "feed-stopped",
            _feed_stopped(sequence, lag),
            "fetch the catalog again, or give --up-to-date if it has kept up",
        ),
    ]
    return [each for each in found if each.sentence]


def _nothing_notable(sequence: Sequence, forecast: Forecast) -> str:
    if sequence.largest < WIDELY_FELT and len(sequence.so_far) < FEWEST_NOTABLE:
        return f"the most active sequence has few events, and none above M{sequence.largest:.1f}"
    times_usual = usual_week(sequence, forecast).times_usual
    if times_usual is not None and times_usual < AS_USUAL:
        mainshock = describe(sequence.events, sequence.mainshock)
        return f"the zone of {mainshock} is no more active than is usual"
    return ""


def _beyond_experience(sequence: Sequence, forecast: Forecast) -> str:
    """Judge the week's chances, or else those of the longest horizon that is shorter."""
    horizons = forecast.table["days"]
    days = horizons[horizons <= WEEK].max()
    if np.isnan(days):
        return ""
    limits = [(7.0, HIGHEST_M7_IN_SWARM)] if sequence.is_swarm else []
    limits += [
        (sequence.largest, highest)
        for smallest, highest in HIGHEST_CHANCES.items()
        if sequence.largest >= smallest - 1e-9 and not sequence.is_swarm
    ]
    for magnitude, highest in limits:
        if (chance := forecast.row(days, magnitude)["probability"]) > highest:
            return (
                f"the chance of M{magnitude:.1f}+ in {days:g} days is {chance:.1%}, where past "
                f"sequences bear out no more than {highest:.1%}"
            )
    return ""


def _feed_stopped(sequence: Sequence, lag: Lag | None) -> str:
    """Notice a silence in the whole catalog that is far longer than any of its latest."""
    if sequence.is_up_to_date or sequence.known is None:
        return ""
    gaps = np.diff(sequence.known.time[-GAPS_SEEN - 1 :])
    silence = sequence.now - sequence.last_filed
    is_too_long = len(gaps) >= FEWEST_GAPS and silence > LONGEST_GAPS * gaps.max()
    ends_at_shock = lag and silence > 0 and sequence.last_filed <= sequence.events.time[lag.shock]
    if not (is_too_long or ends_at_shock or (lag and lag.cause == "stopped")):
        return ""
    last = name_time(sequence.last_filed, sequence.events.dated)
    return f"the catalog seems to have stopped: it has no event anywhere after {last}"
