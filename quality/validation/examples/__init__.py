"""The published examples, in the report's order. A key names its example for good."""

from quality.validation.examples import chamber, ea, jcgm, length, pressure

EXAMPLES = {each.key: each for module in (pressure, length, chamber, ea, jcgm) for each in module.EXAMPLES}
