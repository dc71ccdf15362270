"""Logarithms and the other elementary functions, with every digit proven.

>>> import ramalog
>>> ramalog.log(10, digits=30)
Decimal('2.302585092994045684017991454684')
>>> ramalog.calc("exp(pi*sqrt(163))", digits=14)
Decimal('262537412640768743.99999999999925')

Arguments are exact: int, Fraction, Decimal, str, or the numbers of NumPy (integers), gmpy2, mpmath
and python-flint. A str may be an expression, and so may one of SymPy. Every function of values
takes these keywords:

digits       places after the point, by default 50; the result is a Decimal
significant  significant digits instead
bits         binary places instead; the result is the value times 2**bits, as an int
to           the type of the result instead: mpmath.mpf or gmpy2.mpfr, under that library's
             settings; or float, numpy.float64 or numpy.float32, with which a float is an argument
round        "zero" (default with digits), "nearest" (default otherwise), "half-up", "floor",
             "ceiling" or "away"
base         the base of a logarithm
complex      take every value as complex, so that sqrt(-1) is i. A complex result is a Complex, or
             with to a complex or an mpmath.mpc
verify       compute again by a formula that shares no series, and compare
formula      compute by this Formula, which is first checked to give the values
threads      by default all cores
kernel       "auto", "ifma", "avx2", "neon" or "portable": the instructions of the inner loops
max_memory   in bytes, by default what is free
output       a file that takes the digits as text; the result is None
radix        of the digits in that file, from 2 to 36
swap         a folder for the numbers, if they do not fit in memory
checkpoint   a folder in which the work is saved, so that the same call resumes
progress     True for a bar on standard error, or a function that is told the share that is done
client       a dask.distributed Client, whose workers compute the values
pieces       about how many tasks the workers get
"""

import builtins as _builtins

from . import _messages, _native, _symbols
from ._formulas import evaluate, formula, load, paper
from ._lists import many
from ._native import Formula
from ._numbers import Complex
from ._records import DigitFile, continued_fraction, digits_after, forecast, record
from ._search import Relation, relation, search

__version__ = _native.VERSION
__all__ = ["Complex", "Formula", "formula", "many", "search"]
__all__ += ["Relation", "evaluate", "load", "paper", "relation"]
__all__ += ["DigitFile", "continued_fraction", "digits_after", "forecast", "record"]

_native.warm_up((_messages.Request("", []), _messages.Settings(), _messages.Query()))

globals().update(_symbols.FUNCTIONS)
# `from ramalog import *` leaves Python's own abs and pow alone.
__all__ += [name for name in _symbols.FUNCTIONS if not hasattr(_builtins, name)]
