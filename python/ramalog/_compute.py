"""From a request and the user's keywords to results of the type asked for."""

import os
import pathlib
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from . import _complex, _machine, _native
from ._checkpoint import identity
from ._floats import Run, float_type, mantissa
from ._limits import BYTES_PER_VALUE, MAX_DIGITS, count, limited, require_memory
from ._messages import Binary, Encoded, Kernel, Request, Round, Settings
from ._native import Formula
from ._numbers import Complex, Number, encode
from ._signatures import Path

if TYPE_CHECKING:
    from distributed import Client

# A digit is held as text and as part of a result. The value being converted has two more copies.
BYTES_PER_DIGIT = 1.5
COPIES = 2
# Results of fewer bytes fit in the margin of a job.
MANY_BYTES = 4_000_000
# To the program, these endings mean other formats than text.
OTHER_FORMATS = (".json", ".csv", ".ycd")


def encoder(to: object) -> Callable[[Any], Encoded]:
    """What encodes the arguments for a result of this type."""
    return _machine.encode_double if _machine.type_code(to) else encode


def compute(
    request: Request,
    *,
    digits: float | None = None,
    significant: float | None = None,
    bits: float | None = None,
    to: type | None = None,
    output: Path | None = None,
    radix: int | None = None,
    round: Round | None = None,
    base: Number | None = None,
    complex: bool = False,
    verify: bool = False,
    formula: Formula | None = None,
    client: "Client | None" = None,
    pieces: int | None = None,
    **resources: Any,
) -> Any:
    """The values in a list, or machine floats in an `array`; none if they go to a file."""
    if not isinstance(round, str | None):
        raise TypeError(f"round must be a str, not {type(round).__name__}")
    if not isinstance(formula, Formula | None):
        raise TypeError(f"formula must be a Formula, not {type(formula).__name__}")
    values = _set_precision(request, digits, significant, bits, to)
    if output is not None:
        _set_output(request, output, 10 if radix is None else radix)
    elif radix is not None:
        raise TypeError("radix needs output, since a Decimal is decimal; bits and to give binary")
    request.round = request.round if round is None else round
    request.base = None if base is None else encoder(to)(base)
    request.verify, request.formula = bool(verify), formula
    wants_complex = _complex.is_complex_type(to)
    request.is_complex = bool(complex) or wants_complex
    _complex.mark(request)
    marks = request.complex_values
    if marks and any(marks) and to is not None and not wants_complex:
        raise ValueError("the value is complex: ask for to=complex or to=mpmath.mpc")

    for name in ("checkpoint", "swap", "kernel"):
        if client is not None and resources.get(name) is not None:
            raise TypeError(f"{name} does not go with a client")
    with configured(request, **resources) as settings:
        if code := _machine.type_code(to):
            if client is not None or pieces is not None:
                raise TypeError("machine floats are computed here: leave out client and pieces")
            results: Sequence[Any] = _machine.values(request, code, settings)
        else:
            results = values(request, lambda request: _results(request, settings, client, pieces))
    if marks and output is None:
        results = _complex.joined(results, marks, to or Complex)
    return list(map(to, results)) if to and wants_complex else results


@contextmanager
def configured(
    request: Request,
    *,
    threads: int | None = None,
    kernel: Kernel | None = None,
    max_memory: float | None = None,
    swap: Path | None = None,
    checkpoint: Path | None = None,
    progress: bool | Callable[[float], object] = False,
) -> Iterator[Settings]:
    """A call's settings, and its progress bar while it runs. The request names a checkpoint."""
    if not isinstance(kernel, str | None):
        raise TypeError(f"kernel must be a str, not {type(kernel).__name__}")
    if not (isinstance(progress, bool) or callable(progress)):
        raise TypeError(f"progress must be a bool or a function, not {type(progress).__name__}")
    settings = Settings(
        *limited(threads, max_memory)[:2],
        None if checkpoint is None else (os.fsdecode(checkpoint), identity(request)),
        progress if callable(progress) else None,
        None if swap is None else os.fsdecode(swap),
        kernel,
    )
    if progress is True:
        from ._progress import bar

        with bar() as show:
            yield settings._replace(progress=show)
    else:
        yield settings


def _set_precision(
    request: Request,
    digits: float | None,
    significant: float | None,
    bits: float | None,
    to: type | None,
) -> Callable[[Request, Run], list[Any]]:
    """Sets the precision and its usual rounding, and returns what makes the values."""
    if sum(choice is not None for choice in (digits, significant, bits, to)) > 1:
        raise TypeError("give only one of digits, significant, bits and to")
    if to is not None:
        request.digits, request.round, values = float_type(to)
        request.radix, request.is_significant = 2, True
        return values
    if bits is not None:
        request.digits = count("bits", bits, 0, MAX_DIGITS)
        request.radix, request.round = 2, "nearest"
        return lambda request, run: list(map(mantissa, run(request)))
    if significant is not None:
        request.digits = count("significant", significant, 1, MAX_DIGITS)
        request.is_significant, request.round = True, "nearest"
    elif digits is not None:
        request.digits = count("digits", digits, 0, MAX_DIGITS)
    # The constructor is exact, whatever the decimal context.
    return lambda request, run: list(map(Decimal, run(request)))


def _set_output(request: Request, output: Path, radix: int) -> None:
    if request.radix != 10:
        raise TypeError("output takes digits or significant; add radix=2 for binary ones")
    request.radix = count("radix", radix, 2, 36)
    # The folder may change during the call. Links stay, since /dev/stdout is one.
    request.output = path = str(pathlib.Path(os.fsdecode(output)).absolute())
    if path.lower().endswith(OTHER_FORMATS):
        raise ValueError(f"output {path}: only text is written; the ramalog command writes this")
    # The path may be /dev/stdout, where what was printed earlier must come first.
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


def _results(
    request: Request, settings: Settings, client: "Client | None", pieces: int | None
) -> list[str] | list[Binary]:
    if request.output is None:
        length = request.digits / 4 if request.radix == 2 else request.digits
        held = request.size() * (BYTES_PER_DIGIT * length + BYTES_PER_VALUE)
        require_memory(held + COPIES * length, "the result")
        # Results pile up while the job runs, so it gets what they leave.
        if held > MANY_BYTES and held > (free := _native.available_memory()) / 4:
            settings = settings._replace(
                max_memory=min(settings.max_memory or free, free - int(held))
            )
    if client is not None:
        from . import _dask

        return _dask.compute(client, request, settings, pieces)
    if pieces is not None:
        raise TypeError("pieces needs a client")
    return _native.compute(request, settings)
