"""Checks the DCCs that labsys writes, and writes small ones as a supplier might."""

import os
from functools import cache
from pathlib import Path

from lxml import etree

from certificates.dcc.elements import NAMESPACES


@cache
def _validators():
    """PTB's schema is in no package. `DCC_SCHEMAS` may name a folder that holds v3.3.0/dcc.xsd and its imports."""
    from dcclib.validation import SchematronValidator

    folder = os.environ.get("DCC_SCHEMAS")
    return SchematronValidator.for_dcc(), folder and etree.XMLSchema(file=str(Path(folder) / "v3.3.0" / "dcc.xsd"))


def valid(content):
    """Its tree. Not even a warning is let through."""
    schematron, schema = _validators()
    root = etree.fromstring(content)
    if schema:
        schema.assertValid(root)
    result = schematron.validate_str(content.decode())
    reports = [each for found in vars(result).values() if isinstance(found, list) for each in found]
    assert [each.text for each in reports if each.role != "information"] == []
    return root


def found(root, path):
    return [each if isinstance(each, str) else each.text for each in root.xpath(path, namespaces=NAMESPACES)]


def named(name):
    return f'<dcc:name><dcc:content lang="en">{name}</dcc:content></dcc:name>'


def reals(values, unit, U=None, k="2"):
    stated = (
        f"<si:uncertaintyXMLList>{U}</si:uncertaintyXMLList><si:coverageFactorXMLList>{k}</si:coverageFactorXMLList>"
    )
    return (
        f"<si:realListXMLList><si:valueXMLList>{values}</si:valueXMLList><si:unitXMLList>{unit}</si:unitXMLList>"
        f"{f'<si:expandedUncXMLList>{stated}</si:expandedUncXMLList>' if U else ''}</si:realListXMLList>"
    )


def quantity(ref_type, *members):
    figures = members[0] if len(members) == 1 else f"<si:hybrid>{''.join(members)}</si:hybrid>"
    return f'<dcc:quantity refType="basic_{ref_type}">{named(ref_type)}{figures}</dcc:quantity>\n'


def table(*quantities):
    return f"<dcc:data><dcc:list>{''.join(quantities)}</dcc:list></dcc:data>"


def supplied(*tables, before="", serial="S-1", due="2099-03-01", version="3.1.1"):
    results = "".join(f"<dcc:result>{named(f'Run {n}')}{each}</dcc:result>" for n, each in enumerate(tables, 1))
    condition = f"<dcc:influenceCondition><dcc:status>beforeAdjustment</dcc:status>{before}</dcc:influenceCondition>"
    statement = f'<dcc:statement refType="basic_recalibration"><dcc:date>{due}</dcc:date></dcc:statement>'
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"
    schemaVersion="{version}">
  <dcc:administrativeData>
    <dcc:coreData>
      <dcc:uniqueIdentifier>K-77</dcc:uniqueIdentifier><dcc:endPerformanceDate>2024-03-01</dcc:endPerformanceDate>
    </dcc:coreData>
    <dcc:items><dcc:item>{named("Probe")}<dcc:identifications>
      <dcc:identification><dcc:value>{serial}</dcc:value></dcc:identification>
    </dcc:identifications></dcc:item></dcc:items>
    <dcc:calibrationLaboratory><dcc:contact>{named("Zkušebna Příklad")}</dcc:contact></dcc:calibrationLaboratory>
    <dcc:statements>{statement if due else ""}</dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults><dcc:measurementResult>
    <dcc:influenceConditions>{condition if before else ""}</dcc:influenceConditions>
    <dcc:results>{results}</dcc:results>
  </dcc:measurementResult></dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
""".encode()
