"""The settings of the agency that issues an advisory."""

import base64
import difflib
import math
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.errors import InputError
from etaslab.files import PathLike
from etaslab.plots.advisory.words import LANGUAGES, Words, read_texts

# The longest texts that fit one sheet.
LONGEST = {"name": 150, "contact": 300, "advice": 1000, "disclaimer": 600, "comment": 600}
KEYS = (*LONGEST, "logo", "language", "time_zone", "update_hours", "country", "drafts", "checked")
YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}
CHARACTERS_IN_A_LINE = 120
LARGEST_LOGO = 2_000_000  # bytes
SIGNATURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}


@dataclass(frozen=True)
class Agency:
    """Texts that are empty give way to the language's own.

    Attributes:
        logo: The picture as a data address, which the page carries within itself.
        time_zone: The zone of local times. By default it is that of the town nearest the event.
        update_days: How often the forecast is made anew, if that is known.
        names_country: Whether a town's country is named.
        drafts: The folder that takes a draft, in place of the published one.
        checked: The codes of the reasons to hold that a person has looked at.
    """

    name: str = ""
    contact: str = ""
    advice: str = ""
    disclaimer: str = ""
    comment: str = ""
    logo: str = ""
    words: Words = field(default_factory=Words)
    time_zone: tzinfo | None = None
    update_days: float | None = None
    names_country: bool = True
    drafts: Path | None = None
    checked: tuple[str, ...] = ()

    def is_draft(self, result: Aftershocks) -> bool:
        return any(code not in self.checked for code in result.hold)

    def keeps_back(self, result: Aftershocks) -> bool:
        return self.drafts is not None and self.is_draft(result)

    @property
    def is_wordy(self) -> bool:
        """Whether the texts need smaller print for the page to fit one sheet."""
        length = sum(len(getattr(self, key)) for key in LONGEST)
        return length + CHARACTERS_IN_A_LINE * (self.advice + self.comment).count("\n") > 600


def read_agency(path: PathLike) -> Agency:
    """Read and check a settings file. The files that it names are found from its own folder."""
    path = Path(path)
    given = read_texts(path, "agency's settings")
    for key, text in given.items():
        if key not in KEYS:
            close = difflib.get_close_matches(key.lower(), KEYS, 1)
            hint = f"did you mean {close[0]}?" if close else f"the settings are {', '.join(KEYS)}"
            raise InputError(f"{path}: there is no setting {key}; {hint}")
        if len(text) > LONGEST.get(key, math.inf):
            raise InputError(
                f"{path}: {key} has {len(text):,} characters, and the page has room for "
                f"{LONGEST[key]:,}"
            )
    try:
        return Agency(
            **{key: given.get(key, "") for key in LONGEST},
            logo=_logo(path.parent / given["logo"]) if given.get("logo") else "",
            words=_words(given.get("language") or "en", path.parent),
            time_zone=_time_zone(given["time_zone"]) if given.get("time_zone") else None,
            update_days=_days(given["update_hours"]) if given.get("update_hours") else None,
            names_country=_yes_or_no("country", given.get("country") or "yes"),
            drafts=path.parent / Path(given["drafts"]).expanduser()
            if given.get("drafts")
            else None,
            checked=tuple(given.get("checked", "").replace(",", " ").split()),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _words(language: str, folder: Path) -> Words:
    shipped = {file.stem: file for file in LANGUAGES.glob("*.yaml")}
    if language.lower() in shipped:
        return Words(shipped[language.lower()])
    if not (folder / language).is_file():
        raise InputError(
            f"language must be {' or '.join(sorted(shipped))}, or a file of your own like "
            f"{shipped['en']}, not {language}"
        )
    return Words(folder / language)


def _logo(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"there is no logo {path}")
    if path.stat().st_size > LARGEST_LOGO:
        raise InputError(f"the logo {path} is over {LARGEST_LOGO / 1e6:g} MB; save it smaller")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the logo {path}: {error.strerror}") from None
    kinds = [kind for signature, kind in SIGNATURES.items() if content.startswith(signature)]
    if content[8:12] == b"WEBP":
        kinds.append("webp")
    if b"<svg" in content[:4096]:
        kinds.append("svg+xml")  # a browser runs no script in a picture
    if not kinds:
        raise InputError(f"the logo {path} is not a PNG, JPEG, GIF, WebP or SVG picture")
    return f"data:image/{kinds[0]};base64,{base64.b64encode(content).decode()}"


def _time_zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"time_zone must be a name such as America/Lima, not {name}") from None


def _yes_or_no(key: str, text: str) -> bool:
    if text.lower() not in YES_OR_NO:
        raise InputError(f"{key} must be yes or no, not {text}")
    return YES_OR_NO[text.lower()]


def _days(hours: str) -> float:
    try:
        days = float(hours) / 24
    except ValueError:
        days = math.nan
    if not 0 < days <= 366:
        raise InputError(f"update_hours must be a number above 0 and at most a year, not {hours}")
    return days
