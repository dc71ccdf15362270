"""Complex values. The extension module gives each as two results, one for each part."""

import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from . import _native
from ._messages import Encoded, Request

# The functions that are no symbols of the library, since only complex values give them a meaning.
PROJECTIONS = {
    "re": "The real part of x.",
    "im": "The imaginary part of x.",
    "arg": "The angle of x, in radians above -pi and up to pi.",
    "conj": "The complex conjugate of x.",
}
UNIT = re.compile("[ijIJ]")


def is_complex_type(kind: object) -> bool:
    return isinstance(kind, type) and (issubclass(kind, complex) or hasattr(kind, "_mpc_"))


def _may_be_complex(x: Encoded | None) -> bool:
    return isinstance(x, list) or (isinstance(x, str) and UNIT.search(x) is not None)


def mark(request: Request) -> None:
    """Notes which values are complex, if any is computed from complex numbers."""
    is_certain = request.is_complex or request.function in PROJECTIONS
    listed = () if isinstance(request.arguments, array) else request.arguments
    if not (is_certain or any(map(_may_be_complex, (*listed, request.base)))):
        return
    if request.primes or request.function == "eval":
        if is_certain:
            raise TypeError("complex values need arguments")
        return
    if request.span:
        (first, last), request.span = request.span, None
        request.arguments = list(map(str, range(first, last + 1)))
    # Whether a value is complex does not depend on a real number.
    arguments = [x if _may_be_complex(x) else 1 for x in request.arguments]
    shape = replace(request, arguments=arguments)
    shape.base = 1 if isinstance(request.base, float) else request.base
    marks = _native.complex_values(shape)
    if is_certain or any(marks) or request.function == "abs":
        request.complex_values = marks


def joined(parts: Sequence[Any], marks: list[bool], join: Callable[[Any, Any], Any]) -> list[Any]:
    """The values whose parts these are."""
    rest = iter(parts)
    return [join(next(rest), next(rest)) if is_complex else next(rest) for is_complex in marks]
