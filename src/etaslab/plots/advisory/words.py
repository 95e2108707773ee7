"""The advisory's words, numbers and dates in one language. `languages/` has a file for each."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any

import charset_normalizer
import yaml
from babel import Locale, UnknownLocaleError
from babel.dates import format_date, format_skeleton, format_timedelta
from babel.numbers import format_decimal, format_percent

from etaslab.catalog.dates import dates_from_days
from etaslab.errors import InputError

LANGUAGES = Path(__file__).parent / "languages"
ENGLISH = LANGUAGES / "en.yaml"
BLANK = re.compile(r"\{(\w*)\}")
SMALLEST_CHANCE = 0.001
UNICODE = ["utf_8", "utf_16"]
# A language file that is older than a phrase uses the nearest one that it has, or else English.
STAND_INS = {"doubt_serious": "doubt_unconverged"}
# Earlier releases had these. They said what is not so, and are ignored.
RETIRED = {"usual_week", "usual_span", "advice_swarm", "basis_range"}
RETIRED |= {"place_of_latest", "came_after"}
SPANS = {1.0: "day", 7.0: "week", 30.0: "month", 365.0: "year"}


class Words:
    """Calling it with a phrase's name fills that phrase's blanks, as in `words("in", km=3)`.

    `untranslated` names the phrases that the file lacks, and that are given in English.
    """

    def __init__(self, file: Path = ENGLISH) -> None:
        english, given = (read_texts(each, "language file") for each in (ENGLISH, file))
        own = {name: text for name, text in given.items() if text and name not in RETIRED}
        own = {name: own[near] for name, near in STAND_INS.items() if near in own} | own
        _check_like_english(own, english, file)
        self._phrases = english | own
        self.untranslated = [name for name in english if name not in own]
        try:
            self.locale = Locale.parse(self._phrases["locale"].replace("-", "_"))
        except (ValueError, UnknownLocaleError):
            raise InputError(f"{file}: the locale must be a code such as fr or pt_BR") from None

    def __call__(self, phrase: str, **blanks: Any) -> str:
        return BLANK.sub(lambda blank: str(blanks[blank[1]]), self._phrases[phrase])

    def magnitude(self, magnitude: float, whole: bool = False) -> str:
        """Write a magnitude with one decimal, or if `whole` without a decimal that is zero."""
        return format_decimal(float(f"{magnitude:.1f}"), "0.#" if whole else "0.0", self.locale)

    def count(self, count: float, digits: int = 2) -> str:
        text = f"{float(f'{count:.{digits}g}'):,.0f}"
        # Within one language, countries differ on whether a comma or a point parts the thousands.
        return text if self.locale.language == "en" else text.replace(",", "\N{NO-BREAK SPACE}")

    def chance(self, probability: float) -> str:
        """Write every chance as a percentage, with a decimal under 1% and never as a certainty."""
        if probability > 0.99:
            return self("more_than", chance=self.percent(0.99))
        if probability < SMALLEST_CHANCE:
            return self("less_than", chance=self.percent(SMALLEST_CHANCE))
        return self.percent(round(probability, 3 if probability < 0.0095 else 2))

    def chances_adding_up(self, probabilities: list[float]) -> list[str]:
        """Write chances that add up to 1, so that what is written adds up to 100% too."""
        needs_decimal = any(SMALLEST_CHANCE <= each < 0.0095 for each in probabilities)
        digits = 3 if needs_decimal or max(probabilities) > 0.99 else 2
        shares = [round(each, digits) if each >= SMALLEST_CHANCE else 0.0 for each in probabilities]
        largest = probabilities.index(max(probabilities))
        shares[largest] += 1 - sum(shares)
        texts = [self.percent(share) if share else self.chance(0) for share in shares]
        if shares[largest] > 1 - SMALLEST_CHANCE / 2:
            texts[largest] = self("more_than", chance=self.percent(1 - 2 * SMALLEST_CHANCE))
        return texts

    def percent(self, share: float) -> str:
        pattern = self.locale.percent_formats[None].pattern.replace("#,##0", "0.#")
        return format_percent(round(share, 3), pattern, self.locale)

    def span(self, days: float) -> str:
        """Write "the next week", or the like for any number of days."""
        if days in SPANS:
            return self(f"next_{SPANS[days]}")
        return self("next_days", days=format_decimal(days, locale=self.locale))

    def duration(self, days: float) -> str:
        return format_timedelta(timedelta(days=days), "minute", threshold=2, locale=self.locale)

    def country(self, code: str) -> str:
        return self.locale.territories.get(code, code)

    def moment(self, day: float, dated: bool, zone: tzinfo | None) -> str:
        """Write a time as local time beside UTC, or as a day's number if it has no date."""
        if not dated:
            return self("day_number", day=format_decimal(round(day, 2), locale=self.locale))
        utc = as_datetime(day)
        local = utc.astimezone(zone or UTC)
        date, time = format_date(local.date(), "long", self.locale), f"{local:%H:%M}"
        if not zone:
            return self("moment_utc", date=date, time=time)
        in_utc = f"{utc:%H:%M}" if utc.date() == local.date() else f"{self.day(utc)} {utc:%H:%M}"
        return self("moment_local", date=date, time=time, utc=in_utc)

    def day(self, moment: datetime) -> str:
        return format_skeleton("MMMd", moment.replace(tzinfo=None), locale=self.locale)


def as_datetime(day: float) -> datetime:
    return dates_from_days(day).item().replace(tzinfo=UTC)


def read_texts(path: Path, what: str) -> dict[str, str]:
    """Read lines of `name: text`. All values stay text, so that `no` and `0800` are as written."""
    try:
        # A guess among the legacy encodings could garble what the public reads.
        decoded = charset_normalizer.from_path(path, threshold=1, cp_isolation=UNICODE).best()
        if decoded is None:
            raise InputError(f"the {what} {path} is not valid YAML; save it as UTF-8")
        content = str(decoded)
        root = yaml.compose(content, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except OSError as error:
        raise InputError(f"cannot read the {what} {path}: {error.strerror}") from None
    except yaml.YAMLError as error:
        advice = "save it as UTF-8, and put text that has a colon in quotes"
        raise InputError(f"the {what} {path} is not valid YAML; {advice}: {error}") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"the {what} {path} must have lines such as `name: text`")
    texts: dict[str, str] = {}
    for key, value in root.value:
        where = f"{path}, line {key.start_mark.line + 1}"
        if not (isinstance(key, yaml.ScalarNode) and isinstance(value, yaml.ScalarNode)):
            raise InputError(f"{where}: give one text, in quotes if it has brackets or a colon")
        if not value.style and _is_cut_short(content, value):
            raise InputError(f"{where}: YAML drops all from a #, so put that text in quotes")
        if key.value in texts:
            raise InputError(f"{where}: {key.value} is given twice")
        texts[key.value] = value.value.strip()
    return texts


def _is_cut_short(content: str, value: yaml.ScalarNode) -> bool:
    """Tell whether a text such as "Office #3" has lost its end. A comment has a space after #."""
    lines = content.splitlines()
    rest = "".join(lines[value.end_mark.line :][:1])[value.end_mark.column :]
    return bool(re.match(r"\s+#\S", rest))


def _check_like_english(phrases: dict[str, str], english: dict[str, str], file: Path) -> None:
    if "locale" not in phrases:
        raise InputError(f"{file} lacks the locale, a code such as fr or pt_BR")
    for name in sorted(phrases, key=lambda key: (key in STAND_INS, key)):
        if name not in english:
            raise InputError(f"{file}: {name} is not a phrase of {ENGLISH}")
        blanks = set(BLANK.findall(english[name]))
        if set(BLANK.findall(phrases[name])) != blanks:
            listed = ", ".join(f"{{{blank}}}" for blank in sorted(blanks)) or "none"
            raise InputError(f"{file}: the blanks in {name} must be those of the English: {listed}")
