"""What a temperature sensor gives at a temperature in °C (ITS-90)."""

from math import exp

from labsys.metrology.sensors.coefficients import K_EXPONENTIAL, PIECES

PLATINUM_RANGE = (-200.0, 850.0)
THERMOCOUPLE_RANGES = {letter: (pieces[0][0], pieces[-1][1]) for letter, pieces in PIECES.items()}

_A, _B, _C = 3.9083e-3, -5.775e-7, -4.183e-12


def platinum_ohms(celsius: float, at_zero: float = 100.0) -> float:
    """Returns a platinum sensor's resistance, by IEC 60751.

    >>> round(platinum_ohms(100), 2)
    138.51
    """
    below_zero = _C * (celsius - 100) * celsius**3 if celsius < 0 else 0.0
    return at_zero * (1 + _A * celsius + _B * celsius**2 + below_zero)


def thermocouple_millivolts(letter: str, celsius: float) -> float:
    """Returns the voltage by IEC 60584-1, against a junction at 0 °C. The caller keeps to `THERMOCOUPLE_RANGES`.

    >>> round(thermocouple_millivolts("K", 100), 3)
    4.096
    """
    pieces = PIECES[letter]
    coefficients = next((each for _low, high, each in pieces if celsius <= high), pieces[-1][2])
    millivolts = sum(coefficient * celsius**power for power, coefficient in enumerate(coefficients))
    if letter == "K" and celsius > 0:
        a0, a1, a2 = K_EXPONENTIAL
        millivolts += a0 * exp(a1 * (celsius - a2) ** 2)
    return millivolts
