"""What an instrument's name says of it, and what is usual for its kind, in English and Czech."""

import re
from functools import cache, lru_cache

from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.register.columns import in_each_language, simplified
from labsys.core.documents import Document
from labsys.metrology.units import convert

_GAUGE = "(gauge|gage)"
_ITEMS = {
    "plug": f"plug {_GAUGE}|valeckovy kalibr",
    "ring": f"ring {_GAUGE}|setting ring|nastavovaci krouzek",
    "pin": f"pin {_GAUGE}|(measuring|{_GAUGE}) pin|merici valec",
    "wire": "measuring wire|merici drat",
    "feeler": "feeler|sparov",
    "rod": "setting rod|odpich",
    "inside-micrometer": "(inside|internal|bore) micromet|dutinovy mikromet",
}
_KINDS = {
    "dial-indicator": "(dial|digital|digimatic|test|lever|plunger) indicator|uchylkomer",
    "gauge-block": f"{_GAUGE} block|block {_GAUGE}|slip {_GAUGE}|koncov\\w+ mer",
    "length-machine": "|".join([*_ITEMS.values(), "kalibr\\b"]),
    "pressure-gauge": f"pressure|manomet|manovakuomet|vakuomet|baromet|vacuum {_GAUGE}|tlakomer",
    "caliper": f"call?iper|posuv|(depth|height) {_GAUGE}|(?<!mikrometricky )hloubkomer|vyskomer",
    "micrometer": "(?<!inside )(?<!internal )(?<!bore )(?<!dutinovy )mi[ck]romet",
    "line-scale": "\\btape\\b|\\brule|svinovaci|pasmo|pravitko",
    "chamber": "chamber|\\boven|incubator|komora|susarna",
}
# With any of these it only resembles a kind, as an oven thermometer or a pressure switch does.
_OTHER_THINGS = (
    "thermomet|teplomer|hygromet|vlhkomer|sensor|probe|cidlo|snimac|logger|transmitter|transducer|prevodnik|switch"
    "|spinac|valve|ventil|regulator|controller|calibrator|kalibrator|checker|tester|balance|pistov|display|zobrazovac"
)
_OTHER_QUANTITIES = "temp|thermo|teplot|humid|vlhk|force|torque|weigh|load|volt|current|flow|level|speed|process"
_MODES = {"absolute": "absolut|\\babs\\b|baromet", "differential": "differen|diferen"}
_ELEMENTS = {"bourdon": "bourdon", "capsule": "capsule|krabic", "diaphragm": "diaphragm|membran"}
_MATERIALS = {"steel": "steel|ocel", "ceramic": "ceramic|keramic", "carbide": "carbide|karbid|tvrdokov"}
_OTHER_MATERIALS = "plast|fib(re|er)|glass|skl|wood|drev|folding|skladaci|alumin|hlinik|carbon|cloth|textil|invar"
_MEASUREMENTS = {"depth": f"depth {_GAUGE}|depth call?iper|hloubkomer", "height": f"height {_GAUGE}|vyskomer"}
_HAND_TOOLS = ("caliper", "micrometer", "dial-indicator", "line-scale")
# Below this span a dial gauge has a capsule or a diaphragm.
_LEAST_BOURDON_BAR = 0.6


@cache
def _labels() -> dict[str, str]:
    labels = in_each_language(lambda: {simplified(str(label)): name for name, label in INSTRUMENT_KINDS.choices()})
    keys = {simplified(name): name for name in INSTRUMENT_KINDS.kinds}
    return {label: name for each in (keys, *labels) for label, name in each.items()}


def _named(patterns: dict[str, str], words: str) -> str | None:
    """The one whose pattern is found. Words that fit two name neither."""
    found = [name for name, pattern in patterns.items() if re.search(pattern, words)]
    return found[0] if len(found) == 1 else None


@lru_cache(1024)
def proposed_kind(written: str) -> str | None:
    words = simplified(written)
    if words in _labels():
        return _labels()[words]
    kind = None if re.search(_OTHER_THINGS, words) else _named(_KINDS, words)
    return None if kind != "chamber" and re.search(_OTHER_QUANTITIES, words) else kind


def starts_at_zero(kind: str, name: str, end: float, unit: str) -> bool:
    """Whether a range that is given by one figure can only run from zero. A 50 mm micrometer starts at 25 mm."""
    if kind == "micrometer":
        return end <= (25 if unit == "mm" else 1)
    if end > 0 and re.search("vacuum|vakuo|podtlak|compound|baromet", simplified(name)):
        return False
    return kind in ("pressure-gauge", *_HAND_TOOLS)


def usual_values(kind: str, name: str, unit: str, specification: Document) -> Document:
    """By path. Never a range, a class, a limit, a resolution or a size, from which a verdict follows."""
    words, usual = simplified(name), Document()
    if kind == "pressure-gauge":
        usual["mode"] = mode = specification.get("mode") or _named(_MODES, words) or "gauge"
        low, high = specification.get("range", (0, 0))
        dial = mode == "gauge" and unit and not re.search("digit|cislic|electr|elektr", words)
        bourdon = dial and convert(high - low, unit, "bar") >= _LEAST_BOURDON_BAR
        usual["element"] = _named(_ELEMENTS, words) or ("bourdon" if bourdon else None)
    if kind in (*_HAND_TOOLS, "gauge-block", "length-machine"):
        steel = kind in _HAND_TOOLS and not re.search(_OTHER_MATERIALS, words)
        usual["material"] = _named(_MATERIALS, words) or ("steel" if steel else None)
    if kind == "caliper":
        only = _named(_MEASUREMENTS, words)
        usual["measurements"] = [only] if only else ["outside", "inside", "depth"]
    if kind == "length-machine":
        usual["item"] = _named(_ITEMS, words)
    return {path: value for path, value in usual.items() if value and path not in specification}
