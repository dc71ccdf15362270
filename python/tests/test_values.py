import decimal
import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest

import ramalog
import reference
from reference import ROUNDINGS


def call(command, **options):
    """Runs the words of a command line as a call."""
    words = command.split()
    while len(words) > 2 and words[-2].startswith("--"):
        value, name = words.pop(), words.pop()[2:]
        options[name] = float(value) if name in ("digits", "significant") else value
    return getattr(ramalog, words[0])(*words[1:], **options)


@pytest.mark.parametrize(
    ("command", "output"), reference.rows("hard-cases.tsv"), ids=lambda s: s[:40]
)
def test_hard_cases(command, output):
    if output == "error":
        with pytest.raises(ValueError):
            call(command)
    else:
        assert call(command).as_tuple() == Decimal(output).as_tuple()


def test_reference_endings():
    rows = [row for row in reference.rows("reference-endings.tsv") if int(row[1]) <= 10**4]
    assert len(rows) > 30
    for command, place, ending in rows:
        assert str(call(command, digits=int(place))).endswith(ending), command


def test_a_million_digits():
    assert str(ramalog.log(10, digits=1e6)).endswith(reference.ending("log 10", 10**6))


@pytest.mark.parametrize("function", ["log", "atan", "atanh", "exp", "sin", "cos"])
@pytest.mark.parametrize("mode", ROUNDINGS)
def test_random_values_are_rounded_as_asked(function, mode):
    generator = reference.generator(function + mode)
    for _ in range(reference.cases(10)):
        x = Fraction(generator.randrange(1, 10**6), 10**6 + 3) * (1 if function == "atanh" else 9)
        x *= 1 if function == "log" else generator.choice([-1, 1])
        places = generator.choice([0, 1, 2, 3, 63, 64, 65, 300])
        exact, rounded = reference.value(function, x, 4 * places), ROUNDINGS[mode]
        compute = getattr(ramalog, function)
        assert compute(x, bits=places, round=mode) == rounded(exact * 2**places)
        result = Fraction(compute(x, digits=places, round=mode))
        assert result * 10**places == rounded(exact * 10**places)


@pytest.mark.parametrize("mode", ROUNDINGS)
def test_fixed_point_at_and_beside_ties(mode):
    for power in range(-7, 8):
        for side in (-1, 0, 1):
            hair = Fraction(side, 10**40)
            x = Fraction(2) ** power * (1 + hair)
            expected = ROUNDINGS[mode](Fraction(power, 2) + hair)
            assert ramalog.log(x, base=4, bits=0, round=mode) == expected, (power, side)


def test_default_precision_and_rounding():
    assert ramalog.log(2).as_tuple().exponent == -50
    assert str(ramalog.log(2, digits=4)) == "0.6931"
    assert str(ramalog.pi(digits=4)) == "3.1415"
    assert str(ramalog.pi(significant=5)) == "3.1416"
    assert ramalog.pi(bits=2) == 13


def test_the_decimal_context_plays_no_part():
    expected = decimal.Context(prec=80).ln(Decimal("1.23456789e-50"))
    every_signal = list(decimal.Context().traps)
    narrow = decimal.Context(prec=1, Emin=-1, Emax=1, capitals=0, clamp=1, traps=every_signal)
    with decimal.localcontext(narrow) as context:
        result = ramalog.log(Decimal("1.23456789e-50"), significant=80)
        assert not any(context.flags.values())
    assert result == expected


def test_results_with_huge_exponents():
    wide = decimal.Context(prec=30, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    for x in (10**15, -(10**15)):
        assert ramalog.exp(x, significant=30) == wide.exp(x)


def test_many_values():
    def logs(integers):
        return [decimal.Context(prec=40).ln(n) for n in integers]

    for arguments in ([7, 2, 7], range(2, 60), range(50, 2, -7), range(2**64 - 2, 2**64 + 2), []):
        assert ramalog.many("log", arguments, significant=40) == logs(arguments)
    assert ramalog.many("log", iter([3, 4]), significant=40) == logs([3, 4])
    assert ramalog.many("log", range(5, 5)) == []
    assert ramalog.many("log", primes=4, significant=40, verify=True) == logs([2, 3, 5, 7])
    angles = [round(reference.value("atan", x, 99) * 2**99) for x in (1, 2, "3/2")]
    assert ramalog.many("atan", primes=3, bits=99) == angles


@pytest.mark.parametrize(
    ("error", "message", "options"),
    [
        (ValueError, "digits must be from 0", {"digits": -1}),
        (ValueError, "digits must be from 0", {"digits": 10**5000}),
        (ValueError, "whole number", {"digits": 2.5}),
        (ValueError, "whole number", {"bits": math.inf}),
        (ValueError, "significant must be from 1", {"significant": 0}),
        (ValueError, "threads must be from 1", {"threads": 0}),
        (ValueError, "one of zero, nearest", {"round": decimal.ROUND_UP}),
        (TypeError, "not str", {"digits": "5"}),
        (TypeError, "not bool", {"digits": True}),
        (TypeError, "only one of", {"digits": 5, "bits": 5}),
        (TypeError, "only one of", {"digits": 5, "significant": 5}),
        (TypeError, "only one of", {"bits": 5, "to": mpmath.mpf}),
        (TypeError, "to must be float", {"to": str}),
        (TypeError, "radix needs output", {"radix": 2}),
        (ValueError, "auto, ifma", {"kernel": "avx3"}),
        (TypeError, "bool or a function", {"progress": "yes"}),
        (TypeError, "'digit'", {"digit": 5}),
        (TypeError, "needs a client", {"pieces": 5}),
        (TypeError, "must be a Formula", {"formula": "log2.json"}),
        (MemoryError, "[TP]B of memory", {"digits": 10**15}),
        (MemoryError, "[TP]B of memory", {"bits": 10**15}),
        (MemoryError, "allowed", {"digits": 10**8, "max_memory": 10**6}),
    ],
)
def test_bad_options(error, message, options):
    with pytest.raises(error, match=message):
        ramalog.log(2, **options)


@pytest.mark.parametrize(
    ("error", "message", "arguments", "options"),
    [
        (ValueError, "function must be", ("atan2", [1]), {}),
        (ValueError, "log 0", ("log", range(3)), {}),
        (ValueError, "only log and atan", ("exp",), {"primes": 3}),
        (ValueError, "only log takes a base", ("atan", [1]), {"base": 3}),
        (ValueError, "at most 1e12", ("log", range(1, 10**30)), {}),
        (TypeError, "not str", ("log", "23"), {}),
        (TypeError, "not int", ("log", 23), {}),
        (TypeError, "either", ("log", [2]), {"primes": 3}),
        (MemoryError, "[TP]B of memory", ("log", range(1, 10**12)), {}),
        (MemoryError, "[TP]B of memory", ("atan", range(10**12)), {}),
        (MemoryError, "of memory", ("exp", [10**15]), {}),
    ],
)
def test_bad_lists(error, message, arguments, options):
    with pytest.raises(error, match=message):
        ramalog.many(*arguments, **options)
