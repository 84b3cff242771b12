"""The words and units that loggers write."""

import re
import unicodedata
from functools import lru_cache

from labsys.tabular.logs.scales import find_scaled, scale_of

CLIMATE_UNITS = ("degC", "degF", "K", "%RH")
NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
"""Translates full-width forms, as East Asian keyboards type them."""

_TIME = (
    r"(?:date|time|datetime|timestamp|stamp|clock|elapsed|duration|datum|zeit|uhrzeit|zeitstempel|zeitpunkt|messzeit"
    r"|laufzeit|cas|czas|fecha|hora|tiempo|heure|temps|ora|tijd|tid|aika|epoch|runtime|x value|时间|日期|日時|時刻)"
)
TIME = re.compile(rf"\b{_TIME}\b")
DATE = re.compile(r"\b(?:date|datetime|datum|fecha|日期|日時)\b")
STOPWATCH = re.compile("elapsed|duration|laufzeit|relativ", re.I)
TIME_HEADING = re.compile(rf"(?:\w+ ){{0,2}}{_TIME}")
RUNNING_TIME = re.compile(
    r"(?:(?:relative|rel|elapsed) )?(?:time|timestamp|time stamp|zeit|cas)(?: (?:s|sec|ms|min|h))?"
)
COUNTER = re.compile(
    r"(?:(?:scan|sweep|record|rec|sample|reading|row|line|point|data|log|lfd|mess|seq|measurement) ?)?"
    r"(?:no|nr|num|number|nummer|id|index|idx|count|counter|cislo|lp|sn|place|position|pos|item|sequence)?"
)
STATUS = re.compile(
    r"\b(?:alarms?|alm|alarmout|status|statusbyte|state|stav|flags?|events?|ereignis|mark|marker|marks|trigger|errors?"
    r"|limits?|threshold|grenzwert|quality|checksum|logic|relay|selections|serial|seriennummer|s n|id|intervall?)\b"
)
TALLY = re.compile(
    r"\b(?:messages?|counts?|anzahl|pocet|nombre|samples|totalizer|dio|mode|address|version|time ?diff\w*)\b"
)
SETTING = re.compile(
    r"(?:\w+ )?(?:digits|range|resolution|nplc|gain|aperture|emissivity|firmware|(?:mess)?bereich|auflosung"
    r"|emissionsgrad|rozsah|rozliseni|plage|calibre|rango|zakres)(?: setting| time)?(?: m?s)?"
)
_NUMBER = r"(?:no|nr|num|number|nummer|numero|numer|id|sn|cislo)"
DEVICE = re.compile(
    rf"(?:(?:data ?)?logger|device|instrument|station|node|module|gerate?|channel|kanal)(?: ?{_NUMBER})?"
    rf"|(?:\w+ )?(?:unit|sensor|probe|ch|batch|lot|run|test|program|step|segment|cycle) {_NUMBER}"
    r"|(?:cislo|numero|numer) [^\W\d][\w ]*|n[or]? (?:d[eu]? )?(?:serie|enregistreur|appareil)|\w+ cislo|\w+nummer"
)
STATISTIC = re.compile(r"(min|max)(?:imum)?|ave?g?|average|mean|mittel(?:wert)?|prumer|inst|std|smp|value")
UNIT_COLUMN = re.compile(r"\b(?:units?|einheit|jednotka|unite|unidad|uom)\b")
LETTER_COLUMN = re.compile(r"|u|scale|c f|f c|deg|degrees?")
REMARK = re.compile(r"(?:comments?|annotations?|notes?|remarks?|kommentar|bemerkung|poznamka|units?|einheit)(?: \d+)?")
CHANNEL_KEY = re.compile(
    rf"(?:ch|channel|kanal|sensor|probe|messstelle|tag|logger|device|transmitter|node)(?: (?:{_NUMBER}|name))?"
)
DESCRIPTION = re.compile(r"tag(?: comment| name)?|property|kommentar|comment|name|bezeichnung|label")
UNIT_ROW = re.compile(r"units?|einheit(?:en)?|dimension|jednotk[ay]|unites?")
SENSOR_TYPE = re.compile(r"\b(?:type|typ|thermocouple|thermoelement|termoclanek)\b")
THERMOCOUPLE = re.compile(r"\b(?:tc|t c|te|type?|ni ?cr\w*)\b|th?ermo ?(?:coup|elem|clan|par|cop|kop)")
OTHER_TYPES = re.compile(r"[(\[][JTENRSB][)\]]")
KELVIN = re.compile(r"kelvin|(?:°|deg ?)K", re.I)
HUMIDITY = re.compile(r"\b(?:rh|r h|rf|r f|rv|hr|hum)\b|humi|feucht|vlhk|wilgot|humed|umid|vocht")
QUANTITY = re.compile(r"(?:temperatur|teplot|humidity|pressure|voltage)\w* (?!time$|date|timestamp)")
NO_VALUE = re.compile(
    r"[-+–—−*#?_.x<>=/ ]+|[-+<> ]*(?:o\.?l\.?|over\w*|under\w*|ovl\w*|ovr\w*|ovf|(?:over|under|out of) ?range|otc"
    r"|burn ?out|b\.?out|open(?: ?t/?c)?|break|bruch|err(?:or)?[ .]?\d*|fehler|fault|invalid|skip|off|nan|#?n/?[ac]"
    r"|n\.[ac]\.|null|none|no (?:data|probe|sensor)|missing|inf(?:inity)?|∞|hi(?:gh)?|low?|h{3,}|l{3,}|[ou]{4,}"
    r"|#[a-z/0]+[!?])[-+<> ]*",
    re.I,
)

_DEGREE = r"(?:[°º˚ᵒo^*'?]|[^\x00-\x7f]{1,3}|deg(?:rees?)?\.?|grad|(?:\w+ )?\w*temp)"
_SPELLINGS = {
    "degC": re.compile(rf"(?:unit)?{_DEGREE}?[ _]?(?:c|celsius|centigrade)|℃|c°", re.I),
    "degF": re.compile(rf"(?:unit)?{_DEGREE}?[ _]?(?:f|fahrenheit)|℉|f°", re.I),
    "K": re.compile(r"(?:°|deg ?)?(?:K|(?i:kelvins?))"),
    "%RH": re.compile(r"(?:%|pct|percent)[ _]?(?:r\.? ?[hfv]\.?|h\.?r\.?|h|ur)|r\.?[hf]\.? ?(?:%|\(%\))", re.I),
}
_OTHER_UNIT = re.compile(
    r"%|[mµμunkMh]?(?:V|A|W|Pa|bar|Hz|[Oo]hms?|Ω|Ω)(?: ?(?:DC|AC|dc|ac))?|OHM|ppm|ppb|lx|[Ll]ux|psi[ag]?|mmHg|inHg|Torr"
    r"|[Vv]olts?(?: [AD]C)?|[mk]?g/(?:kg|m[3³])|m/s|m?W/c?m[2²]|kJ/kg|rpm|dB|°C ?(?:td|tw|dp|wb)"
)
_TIME_UNITS = {
    "ms": r"ms|msec|millis(?:econds?)?",
    "s": r"s|secs?|seconds?|sek|sekunden?|x value",
    "min": r"mins?|minutes?|minuten",
    "h": r"h|hrs?|hours?|std|stunden",
    "d": r"d|days?|tage",
}
_SECOND = r"(?:s|se[ck]s?|s?se[ckg][ou]nd\w*)"
_PARTS_OF_A_SECOND = {
    1: rf"s|secs?|(?:frac\w*|sub|zlomky?)(?: of| of a| de)? ?{_SECOND}(?: s)?|(?:time |{_SECOND} )?frac(?:tion|tional)?"
    r"|sekundenbruchteile?",
    1000: rf"(?:{_TIME} )?(?:ms|mse[ck]s?|millitm|milli|mill?i ?{_SECOND})(?: ms)?",
    10**6: rf"(?:{_TIME} )?(?:[uμ]s|[uμ]secs?|mi[ck]ro ?{_SECOND})(?: [uμ]s)?",
    10**9: rf"(?:{_TIME} )?(?:nsecs?|nano ?{_SECOND})(?: ns)?",
}
_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^][]*)\]|\{([^{}]*)\}")
_INLINE = re.compile(
    r"(?:[°º˚�*]|\bdeg(?:rees?)?[ _.]?|(?<=_)deg_?)\s?[CF](?![a-z])|[℃℉]|\b(?:celsius|fahrenheit|kelvin)\b"
    r"|%(?: ?(?:r\.?[hfv]\.?|hr|h)(?![a-z]))?",
    re.I,
)
_TRAILING = re.compile(r"(?:[,:/_]\s*|\s+in\s+|(?i:(?<=temp)|(?<=temperature))\s+)([^\s,:/_]+)\s*(?=$|\()")


@lru_cache(4096)
def words(text: str) -> str:
    """Lower case, without accents and punctuation.

    >>> words("# DateTime #"), words("Čas [s]"), words("Alarm1-10")
    ('date time', 'cas s', 'alarm 1 10')
    """
    bare = "".join(c for c in unicodedata.normalize("NFKD", text[:200]) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", bare).lower()))


@lru_cache(4096)
def known_unit(text: str) -> str:
    """The unit that this text is, or ""."""
    text = " ".join(text.translate(NARROW).split())
    if enclosed := _BRACKETED.fullmatch(text):
        text = "".join(filter(None, enclosed.groups())).strip()
    if len(text) > 24:
        return ""
    spelt = next((unit for unit, spelling in _SPELLINGS.items() if spelling.fullmatch(text)), "")
    return spelt or (text if _OTHER_UNIT.fullmatch(text) else "")


def whole_or_scaled_unit(text: str) -> str:
    return known_unit(text) or (text if scale_of(text) else "")


def time_unit(heading: str) -> str:
    return next((unit for unit, name in _TIME_UNITS.items() if re.search(rf"\b(?:{name})\b", words(heading))), "")


def parts_of_a_second(heading: str) -> int:
    """How many units of a column so headed make a second, or 0 if it is no such column."""
    return next((parts for parts, name in _PARTS_OF_A_SECOND.items() if re.fullmatch(name, words(heading))), 0)


def is_about_time(heading: str) -> bool:
    said = words(heading)
    return bool(TIME.search(said)) or (len(said) > 1 and said != "min" and is_time_unit(heading))


def is_time_unit(text: str) -> bool:
    return any(re.fullmatch(name, words(text)) for name in _TIME_UNITS.values())


def split_unit(heading: str) -> tuple[str, str]:
    """A column's name and its unit.

    >>> split_unit("101 <door> (C)"), split_unit("Temp, °F (LGR 7)"), split_unit("Sensor (K) [°C]")
    (('101 <door>', 'degC'), ('Temp (LGR 7)', 'degF'), ('Sensor (K)', 'degC'))
    """
    heading = re.sub(r"^# (.*) #$", r"\1", " ".join(heading[:200].translate(NARROW).split()))
    brackets = list(_BRACKETED.finditer(heading))[::-1]
    if scaled := find_scaled(heading):
        around = (found for found in brackets if found[0][1:-1].strip() == scaled[0])
        return _without(heading, next(around, scaled)), scaled[0]
    places = [(found, found[0]) for found in [*brackets, *_INLINE.finditer(heading)]]
    places += [(found, found[1]) for found in _TRAILING.finditer(heading) if found[1] not in ("A", "c", "f")]
    # A lone letter may be a thermocouple's type or a position, so anything plainer comes first.
    for found, text in sorted(places, key=lambda place: len(place[1].strip("([{}])")) == 1 and "%" not in place[1]):
        if unit := known_unit(text):
            return _without(heading, found), unit
    if brackets and re.fullmatch(r"\[[^\d\s]\S{0,9}\]|\([^\d\s]\S{0,4}/\S{1,5}\)", brackets[0][0]):
        return _without(heading, brackets[0]), brackets[0][0][1:-1]
    return heading, known_unit(heading) if len(heading) > 1 else ""


def _without(heading: str, found: re.Match[str]) -> str:
    return f"{heading[: found.start()].rstrip(' ,:/_-')} {heading[found.end() :].strip()}".strip() or heading
