"""What agencies call their columns and event types, in the form that `simplify` gives."""

import re
import unicodedata

ZONE_HOURS: dict[str, float] = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "tu": 0}
ZONE_HOURS |= {"wib": 7, "wita": 8, "wit": 9, "jst": 9, "kst": 9, "pht": 8, "hkt": 8, "sgt": 8}
ZONE_HOURS |= {"trt": 3, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3}
ZONE_HOURS |= {"nzst": 12, "nzdt": 13, "aest": 10, "aedt": 11, "awst": 8, "npt": 5.75, "pkt": 5}
ZONE_HOURS |= {"pdt": -7, "mdt": -6, "edt": -4, "akst": -9, "akdt": -8, "hst": -10}
ZONE_HOURS |= {"北京时间": 8, "日本時間": 9, "臺灣時間": 8, "台灣時間": 8}
# Each with zones that it may mean.
AMBIGUOUS_ZONES = {
    "ist": "Asia/Kolkata, Asia/Jerusalem or Europe/Dublin",
    "cst": "Asia/Shanghai, Asia/Taipei or America/Chicago",
    "cdt": "America/Chicago or America/Havana",
    "pst": "America/Los_Angeles or Asia/Manila",
    "mst": "America/Denver or Asia/Kuala_Lumpur",
    "est": "America/New_York or Australia/Sydney",
    "ast": "America/Puerto_Rico or Asia/Riyadh",
    "bst": "Europe/London or Asia/Dhaka",
    "nst": "Asia/Kathmandu or America/St_Johns",
    "nzt": "Pacific/Auckland",
    "tsi": "Europe/Istanbul",
}
ZONE_IN_WORDS = re.compile(
    r"[(\[]\s*(?!(local|origin|event|universal|coordinated|greenwich|date|unix|epoch|iso|decimal"
    r"|elapsed|relative|centroid)\b)[a-z][a-z .]+ time\s*[)\]]|\b(standard|daylight|summer) time"
)
LOCAL_TIME = re.compile(r"lo[ck]al|ortszeit|yerel|\blt\b")
# Headings of agencies that publish local times.
LIKELY_ZONES = {
    "地震の発生": "Asia/Tokyo",
    "发震": "Asia/Shanghai",
    "地震時間": "Asia/Taipei",
    "발생시각": "Asia/Seoul",
}
UNITS_PER_KM: dict[str, float] = dict.fromkeys(("m", "metres", "meters", "metros"), 1000)
UNITS_PER_KM |= dict.fromkeys(("ft", "feet"), 1 / 0.0003048)
UNITS_PER_KM |= dict.fromkeys(("mi", "miles"), 1 / 1.609344)
# The words in a heading for a coordinate's positive direction, and for its negative one.
HEMISPHERES = {
    "latitude": (
        {"n", "north", "norte", "nord", "lu"},
        {"s", "south", "sur", "sud", "ls", "南緯", "南纬"},
    ),
    "longitude": (
        {"e", "east", "este", "est", "ost", "bt"},
        {"w", "west", "o", "oeste", "ouest", "bb", "西経", "西经", "西經"},
    ),
}
# AM and PM in Korean, Chinese, Japanese, Greek, Arabic, Turkish, Vietnamese, German and Czech.
MORNING = ("am", "오전", "上午", "午前", "πμ", "ص", "öö", "sa", "vorm", "dop")
AFTERNOON = ("pm", "오후", "下午", "午後", "μμ", "م", "ös", "ch", "nachm", "odp")
_DOTTED = [r"(?:\. ?)?".join(word) + r"\.?" for word in (*MORNING, *AFTERNOON)]
HALF_DAY_WORD = f"(?:{'|'.join(_DOTTED)})"
_UNITS = "|".join(("km", *UNITS_PER_KM))
_LAST_WORDS = "|".join(zone for zone in (*ZONE_HOURS, *AMBIGUOUS_ZONES) if len(zone) > 2)


def simplify(heading: str) -> str:
    """Reduce a heading to a key: `Depth/Km`, `#Depth (km)` and `DEPTH` all become `depth`."""
    text = unicodedata.normalize("NFKD", heading.casefold().replace("\u0131", "i"))
    text = re.sub(r"(?<=.)(\(.*?\)|\[.*?\])", "", text)
    zones = "utc" if text.startswith("mag") else _LAST_WORDS  # `Mag Nst` counts stations
    sides = "[nsew]|north|south|east|west" if text.startswith(("lat", "lon")) else "[ne]"
    text = re.sub(rf"(?<=\w)[\W_]+(in[ _])?({zones}|{_UNITS}|deg|degrees|{sides})\W*$", "", text)
    return re.sub(r"[\W_]", "", text)


def unit_of(heading: str) -> str:
    """Return the last word of a heading of several, such as `m` in `Depth (m)` or `depth_m`."""
    words = re.findall(r"[a-z]+", heading.lower())
    return words[-1] if len(words) > 1 else ""


def _words(text: str) -> tuple[str, ...]:
    return tuple(map(simplify, text.split()))


# Within a role, an earlier name is preferred to a later one.
NAMES = {
    "time": _words(
        "origintime origindatetime datetime timestring isotime eventtime time timeutc utctime "
        "datetimeutc utcdatetime dateandtime timestamp otime ot origin utc ts t days timedays "
        "times eventtimes decimalyear decyear decyr yeardecimal decimaldate epoch epochtime "
        "unixtime timesec timeseconds timehours timeminutes timemin timeh timeyears "
        "timeorig centroidtime hhmmssss hhmmss "
        "fechahora dataora tempoorigine oluszamani saat hora heure zeit uhrzeit ora waktu jam "
        "timi tijd localtime timelocal horalocal localdatetime datetimelocal "
        "地震の発生時刻 発生時刻 発生日時 发震时刻 发震时间 时间 地震時間 發震時間 時間 時刻 "
        "발생시각"
    ),
    "date": _words(
        "date origindate eventdate utcdate dateutc yyyymmdd yyymmdd yymmdd centroiddate olustarihi "
        "tarih fecha datum data tanggal tgl dags localdate datelocal fechalocal "
        "地震の発生日 発生日 发震日期 日期 日付"
    ),
    "longitude": _words(
        "longitude lon long lng longitudes evlo lonorig longorig londeg longitud longitudine "
        "boylam bujur lengd 経度 经度 經度 震央經度 경도 東経 西経 东经 西经 東經 西經"
    ),
    "latitude": _words(
        "latitude lat latitudes evla latorig latdeg latitud latitudine enlem lintang breidd "
        "緯度 纬度 震央緯度 위도 北緯 南緯 北纬 南纬"
    ),
    "depth": _words(
        "depth dep depthkm depths focaldepth evdp prof profundidad profondita profondeur tiefe "
        "derinlik der kedalaman dypi 深さ 深度 震源深度 깊이"
    ),
    "day_of_year": _words("dayofyear doy jday julday julianday"),
    "event_id": _words("eventid evid publicid id unid eqid evento depremkodu"),
    "event_type": _words("eventtype etype evtype et type tip 事件类型"),
    "magnitude_type": _words("magnitudetype magtype mtype typemag tipomagnitud"),
    "status": _words("status evaluationstatus reviewstatus eventstatus quality"),
    "updated": _words("updated modificationtime lastupdate"),
    "catalog_id": ("catalogid",),
    "parent": ("parent",),
    "generation": ("generation", "gen"),
}

# Short names such as `m` and `mm` mean the month or the minute only in this order, after a year.
CALENDAR = {
    "year": _words("year yr yyyy yy anno ano jahr y 年"),
    "month": _words("month mon mo mese mes monat mm m 月"),
    "day": _words("day da dy dd giorno dia tag d 日"),
    "hour": _words("hour hours hr ho hh h stunde 时 時"),
    "minute": _words("minute minutes minuto min mi mn mm m 分"),
    "second": _words("second seconds segundo secondo seconde sekunde sec secs se sc ss s 秒"),
}

# The first group with a match is used; two matches within it are ambiguous.
MAGNITUDES = (
    _words("preferredmagnitude prefmag"),
    _words(
        "magnitude mag magnitudes mags magnitudevalue magvalue magnitud magnitudo buyukluk xm evmag"
    ),
    _words("m 震级 震级m 規模 芮氏規模 マグニチュード 규모"),
)
MAGNITUDE_SCALE = re.compile(
    r"m(w[wcbrp]?|l[vh]?|b|blg|s|d|c|j|jma)|(moment|local)magnitude"
    r"|mag(nitude)?(\d|m?[wlbsd])|m[wlbsd]mag(nitude)?"
)
ROW_COUNTER = re.compile(r"|index|idx|n|no|nr|row|unnamed\d*")
PLACE = re.compile(r".*(place|region|location|locality|remark|comment).*|yer|wilayah|.*位置")

UNKNOWN_WORDS = _words(
    "na nan nat n nd null nil none nodata missing unknown unk undefined undetermined unavailable "
    "notavailable notdetermined notknown notreported desconocido desconocida sindatos nocalculable "
    "enrevision pending "
    "inconnu inconnue sconosciuto sconosciuta unbekannt onbekend desconhecido bilinmiyor "
    "不明 不明データ 不詳 不详 未知 未定 无 無 欠測 ごく浅い 미상 неизвестно"
)
KNOWN_WORDS = {word for words in (*NAMES.values(), *MAGNITUDES, UNKNOWN_WORDS) for word in words}
KNOWN_WORDS |= set(map(simplify, (*MORNING, *AFTERNOON)))
# How the months start in English, Spanish, Italian, Portuguese, French, German, Dutch, Indonesian.
MONTHS = (
    "jan ene gen, feb fev, mar mrt, apr abr avr, may mai mag mei, jun giu juin, jul lug juil, "
    "aug ago aou agu ags, sep set, oct okt ott out, nov, dec dez dic des"
)
_MONTH_STARTS = [tuple(starts.split()) for starts in MONTHS.split(",")]


def month_number(name: str) -> int | None:
    key = simplify(name)
    return next((n for n, starts in enumerate(_MONTH_STARTS, 1) if key.startswith(starts)), None)


NON_EARTHQUAKE_WORDS = re.compile(
    "blast|explosi|quarry|nuclear|collapse|burst|slide|avalanche|sonic|boom|noise|thunder|crash"
    "|meteor|eruption|(ice|frost) ?quake|road cut|debris|not existing|anthropogenic|duplicate"
    "|mining activity|atmospheric|acoustic|not locatable|detonation|bomb|artillery|rocket|lahar"
    "|(volcanic|harmonic|^) ?tremor|pyroclastic|rock ?fall|calving|not an? (earthquake|event)"
    "|sprengung|爆破|爆炸|塌陷|非天然"
)
# The two-letter codes of the Californian networks, then those of the ISC.
NON_EARTHQUAKE_CODES = _words("qb ex nt sn sh bc ls rs th ot st kh km sm kn kr sr kx sx")
DELETED_WORDS = _words("deleted rejected removed withdrawn cancelled canceled")
