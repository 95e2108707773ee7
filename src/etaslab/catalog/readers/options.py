"""What the user can tell the reader when a file does not speak for itself."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from etaslab.catalog.dates import Instant
from etaslab.errors import InputError

NO_MAGNITUDE, NON_EARTHQUAKE, REPEATED_ID = "no-magnitude", "non-earthquake", "repeated-id"
DELETED, IDENTICAL_ROW = "deleted", "identical-row"
DROP_REASONS = (DELETED, NO_MAGNITUDE, NON_EARTHQUAKE, REPEATED_ID, IDENTICAL_ROW)
DATE_ORDERS = ("dmy", "mdy", "ymd")
ELAPSED = {"days": 1, "hours": 24, "minutes": 1440, "seconds": 86_400}  # how many make a day
DIGITS = {"hhmmss": 1, "hhmm": 100}  # the factor that turns each form of a clock into hhmmss
TIME_UNITS = (*ELAPSED, "years", "unix", "unix-ms", "excel", *DIGITS)


@dataclass(frozen=True)
class ReadOptions:
    """These are the keyword arguments of `read_catalog`, which describes them."""

    columns: Mapping[str, str | int] = field(default_factory=dict)
    extra: Sequence[str] = ()
    keep: Collection[str] = ()
    date_order: str | None = None
    time_unit: str | None = None
    table: str | int | None = None
    time_zone: str | None = None
    skip_bad_rows: bool = False
    span: tuple[Instant | None, Instant | None] = (None, None)
    epoch: Instant | None = None
    encoding: str | None = None
    as_text: Collection[str] = ()  # roles whose cells in a text file are left as they are written

    def __post_init__(self) -> None:
        for reason in self.keep:
            _check_choice("--keep", reason, (*DROP_REASONS, "all"))
        _check_choice("--date-order", self.date_order, DATE_ORDERS)
        _check_choice("--time-unit", self.time_unit, TIME_UNITS)
        try:
            b"0".decode(self.encoding or "utf-8", "replace")
        except LookupError:
            raise InputError(
                f"--encoding takes a name such as cp1251, not {self.encoding!r}"
            ) from None

    def drops(self, reason: str) -> bool:
        return reason not in self.keep and "all" not in self.keep


def choose_table(names: Sequence[str], table: str | int | None, likely: Sequence[str]) -> str:
    """Return the one that `table` gives by name or number, or else the only `likely` one."""
    choices = {str(number): name for number, name in enumerate(names, 1)} | {n: n for n in names}
    if str(table) in choices or (table is None and len(likely) == 1):
        return choices.get(str(table)) or likely[0]
    problem = f"holds {len(names)} tables" if table is None else f"has no table {table!r}"
    listed = ", ".join(map(repr, names[:30]))
    raise InputError(f"it {problem}; choose with --table, by name or number, from {listed}")


def _check_choice(option: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} takes one of {', '.join(choices)}, not {value!r}")
