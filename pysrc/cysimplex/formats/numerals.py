"""Numbers as text that reads back to the same value, in any locale."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from math import inf, log, log10
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.rationals import MAX_DIGITS, as_fraction
from cysimplex.errors import InputError
from cysimplex.formats.lines import Texts, texts

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Other solvers read decimals but not p/q, so a decimal up to this length is preferred.
_SHORT_DECIMAL = 80
_PLAIN_INTEGERS = 1e16  # from here on, `repr` gives a float an exponent
_TOO_LONG = 10**MAX_DIGITS
_TOO_LONG_FOR_DECIMAL = _TOO_LONG // 10**5  # which may gain a point and four zeros in front

# An exact answer can be far longer than the numbers of its model. The time to convert one grows
# with the square of its length.
_MAX_ANSWER_DIGITS = 100_000
_NUMBER = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed](?P<exponent>[+-]?[0-9]+))?"
    r"|[0-9]+/0*[1-9][0-9]*|(?P<word>inf|infinity|nan))",
    re.IGNORECASE | re.ASCII,
)


def numerals(values: NDArray[Any], *, exact: bool, infinity: str = "inf") -> Texts:
    """Spell each number of a vector, as the shortest text of its float or else exactly.

    Exact numbers must have passed `require_fit`.
    """
    if values.dtype == object:
        spelled = texts(map(_exact_numeral, values.tolist()))
    elif 2 * len(distinct := np.unique(values)) > len(values):
        spelled = _float_numerals(values, exact)  # in order, which is kinder to the cache
    else:
        spelled = _float_numerals(distinct, exact)[np.searchsorted(distinct, values)]
    spelled[values == inf] = infinity
    spelled[values == -inf] = "-" + infinity
    return spelled


def fits(number: Any) -> bool:
    """Whether a number has an exact text that is short enough to be read back."""
    if isinstance(number, float):
        return True
    top, bottom = abs(number.numerator), number.denominator
    return max(top, bottom) < _TOO_LONG or bool(_decimal(top, bottom))


def require_fit(argument: str, values: NDArray[Any]) -> None:
    """Refuse a vector, or a single number, that cannot be written exactly."""
    if values.dtype == object:
        for index, number in enumerate(values.ravel().tolist()):
            if not fits(number):
                place = f"{argument}[{index}]" if values.ndim else argument
                raise InputError(
                    f"{place} needs over {MAX_DIGITS} digits, and could not be read back; "
                    "write problem.rounded() instead"
                )


def unabridged(argument: str, number: Any) -> str:
    """Spell a number of an exact answer, which may have more digits than `str` converts."""
    if isinstance(number, float) and abs(number) == inf:
        return repr(float(number))
    number = as_fraction(argument, number)
    if fits(number):
        return _exact_numeral(number)
    top, bottom = number.as_integer_ratio()
    if log10(max(abs(top), bottom)) >= _MAX_ANSWER_DIGITS - 1:
        raise InputError(f"{argument} needs {_MAX_ANSWER_DIGITS} digits or more")
    return f"{Decimal(top)}/{Decimal(bottom)}"


def float_value(word: str) -> float:
    """Return the float nearest to a decimal or p/q. A ValueError says why there is none."""
    if not word.strip("0123456789+-.eE"):  # among these, Python's syntax is ours
        try:
            return float(word)
        except ValueError:
            pass
    _parsed(word)
    if "/" not in word:
        return float(word.lower().replace("d", "e"))
    try:
        return float(exact_value(word))
    except OverflowError:
        return -inf if word.startswith("-") else inf


def exact_value(word: str) -> Fraction | float:
    """Return a decimal or p/q as a Fraction, or else an infinity, or raise a ValueError."""
    number = _parsed(word)
    if number["word"]:
        if abs(infinity := float(word)) != inf:
            raise ValueError(f"an exact number cannot be {word!r}")
        return infinity
    top, _, bottom = word.lower().replace("d", "e").partition("/")
    if max(len(top), len(bottom)) > _MAX_ANSWER_DIGITS:
        raise ValueError(f"a number has more than {_MAX_ANSWER_DIGITS} digits")
    if abs(float(number["exponent"] or 0)) > MAX_DIGITS:
        raise ValueError(f"an exponent is beyond {MAX_DIGITS}, too large to read exactly")
    return Fraction(Decimal(top)) / int(Decimal(bottom or 1))


def _parsed(word: str) -> re.Match[str]:
    if number := _NUMBER.fullmatch(word):
        return number
    if _NUMBER.fullmatch(word.replace(",", "")):
        raise ValueError(f"{word[:60]!r} has a comma; use a decimal point and no other separator")
    raise ValueError(f"{word[:60]!r} is not a number")


def _float_numerals(values: NDArray[np.float64], exact: bool) -> Texts:
    if exact:
        return texts(map(_exact_numeral, values.tolist()))
    is_integral = (values == np.rint(values)) & (abs(values) < _PLAIN_INTEGERS)
    numbers = values.astype(object)
    numbers[is_integral] = values[is_integral].astype(np.int64)
    return texts(map(repr, numbers.tolist()))


def _exact_numeral(number: Any) -> str:
    """A decimal or p/q."""
    if isinstance(number, float) and abs(number) == inf:
        return repr(number)
    top, bottom = number.as_integer_ratio()
    sign, top = "-" if top < 0 else "", abs(top)
    decimal = _decimal(top, bottom)
    if 0 < len(decimal) <= _SHORT_DECIMAL or max(top, bottom) >= _TOO_LONG:
        return sign + decimal
    ratio = f"{top}/{bottom}"
    return sign + (decimal if 0 < len(decimal) <= len(ratio) else ratio)


def _decimal(top: int, bottom: int) -> str:
    """The decimal of a ratio in lowest terms, or nothing if it has no end or passes the limits."""
    twos = (bottom & -bottom).bit_length() - 1
    fives = round(log(bottom >> twos, 5))
    places = max(twos, fives)
    if places > 2 * MAX_DIGITS or 5**fives << twos != bottom:
        return ""
    scaled = top * 10**places // bottom
    if scaled >= _TOO_LONG_FOR_DECIMAL:
        return ""
    digits = str(scaled)
    exponent = len(digits) - 1 - places
    if -5 < exponent < 16 or 0 <= exponent < len(digits.rstrip("0")):
        digits = digits.zfill(places + 1)
        return f"{digits[:-places]}.{digits[-places:]}" if places else digits
    mantissa = f"{digits[0]}.{digits[1:]}".rstrip("0").rstrip(".")
    return f"{mantissa}e{exponent:+03}" if abs(exponent) <= MAX_DIGITS else ""
