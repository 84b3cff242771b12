"""A file that states no encoding is read right, or asked about with the right one on offer."""

import pytest

from labsys.tabular.errors import Ambiguous
from labsys.tabular.logs import read_log
from labsys.tabular.options import Options
from labsys.tabular.tables import read_table

FOREIGN = [
    ("cp932", "見本工業株式会社", "デジタル圧力計"),
    ("cp932", "Sample", "ノギス"),
    ("cp932", "山田", "Gauge"),
    ("gbk", "示例仪器有限公司", "数字压力表"),
    ("big5", "範例儀器有限公司", "數位壓力錶"),
    ("cp949", "예시정밀 주식회사", "디지털 압력계"),
    ("cp1251", "ООО Вымышленный завод", "Манометр МП-100"),
    ("cp1251", "Sample", "нож"),
    ("cp866", "ООО Вымышленный завод", "Манометр"),
    ("cp1253", "Φανταστική Εταιρεία", "Μανόμετρο"),
    ("cp1253", "Sample", "Indicator 1 μm"),
    ("cp1255", "חברה לדוגמה", "מד לחץ"),
    ("cp1256", "شركة وهمية", "مقياس الضغط"),
    ("cp874", "บริษัทตัวอย่าง", "เกจวัดความดัน"),
    ("cp1254", "Örnek Işık A.Ş.", "Basınç ölçer"),
    ("cp1257", "Pavyzdžių įmonė", "Slėgio matuoklis"),
    ("cp852", "Vzorové závody", "Posuvné měřítko"),
    ("iso8859_2", "Zkušebna Příklad", "Závaží"),
    ("cp850", "Müller Geräte", "Meßuhr"),
    ("mac_roman", "Société Fictive", "Manomètre"),
    ("cp1250", "Šíří", "Říší"),
]


def register(*cells):
    return f"Customer;Instrument;Serial\r\n{';'.join(cells)};007\r\n"


def last_row(content, encoding=None):
    return list(read_table(content, Options(encoding=encoding)).rows)[-1][1][:2]


def offered(content):
    with pytest.raises(Ambiguous, match="Row 2") as raised:
        read_table(content)
    return raised.value.choices


@pytest.mark.parametrize(("encoding", "customer", "name"), FOREIGN)
def test_one_of_the_choices_shows_and_gives_the_words(encoding, customer, name):
    content = register(customer, name).encode(encoding)
    right = [each for each in offered(content) if last_row(content, each.value) == [customer, name]]
    assert any(customer in each.example or name in each.example for each in right)


@pytest.mark.parametrize(
    ("encoding", "customer", "name"),
    [
        ("cp1252", "Müller & Söhne’s „Größe“", "Société – 20 °C, 5 µm, 2×4"),
        ("cp1252", "José é McÁdam", "Gauge®, 10 €"),
        ("cp1250", "Šťastný a syn", "Síťový měřič, šíří 5"),
        ("cp1250", "Vzorové závody", "Závaží"),
    ],
)
def test_latin_words_that_fit_one_page_are_not_asked_about(encoding, customer, name):
    assert last_row(register(customer, name).encode(encoding)) == [customer, name]


@pytest.mark.parametrize(("encoding", "customer", "name"), [*FOREIGN, ("cp1250", "Dvořák", "Měřidlo")])
@pytest.mark.parametrize("above", ["", "Café " * 20 + ";Gauge;1\r\n"], ids=["alone", "below a long cell"])
def test_no_two_choices_show_the_same_words(encoding, customer, name, above):
    heading, row, _end = register(customer, name).encode(encoding).split(b"\r\n")
    try:
        read_table(heading + b"\r\n" + above.encode("cp1252") + row)
    except Ambiguous as asked:
        examples = [each.example for each in asked.choices]
        assert len(set(examples)) == len(examples) > 1
    else:
        assert above


def test_czech_is_not_offered_other_scripts():
    values = [each.value for each in offered(register("Dvořák a synové", "Tlakoměr").encode("cp1250"))]
    assert values[:2] == ["windows-1250", "windows-1252"]
    assert not {"windows-1251", "cp932", "gb18030"} & set(values)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Температура в камере"),
        ("cp1253", "Θερμοκρασία θαλάμου"),
        ("cp932", "チャンバーの温度"),
        ("cp1250", "Teplota u dveří"),
        ("cp1252", "Door•left"),
        ("mac_roman", "Door"),
    ],
)
def test_a_loggers_names_are_read_in_the_likeliest_with_a_note(encoding, name):
    unit = "C" if encoding == "cp932" else "°C"
    log = read_log(f"Time;{name} ({unit})\n2025-03-14 08:00;20,5\n".encode(encoding))
    assert [(each.name, each.unit) for each in log.channels] == [(name, "degC")]
    assert "does not state its encoding" in log.notes[0].message


def test_many_degree_signs_do_not_make_a_text_latin():
    content = (register("Завод", "Gauge") + "".join(f"A;0 to {n} °C;{n}\r\n" for n in range(20))).encode("cp1251")
    assert offered(content)[0].value == "windows-1251"
