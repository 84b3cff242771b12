DATE_FORMAT = SHORT_DATE_FORMAT = "j.\u00a0n.\u00a0Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "j.\u00a0n.\u00a0Y H:i"
# The first is what a date input is filled with, and browsers take only ISO 8601 there.
DATE_INPUT_FORMATS = ["%Y-%m-%d", "%d. %m. %Y", "%d.%m.%Y"]
DECIMAL_SEPARATOR = ","
THOUSAND_SEPARATOR = "\u00a0"
NUMBER_GROUPING = 3
