"""What type checkers know of the functions of values."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, Protocol, SupportsComplex, TypedDict, TypeVar

from ._messages import Kernel, Round
from ._native import Formula
from ._numbers import Number

if TYPE_CHECKING:
    from distributed import Client

Path = str | PathLike[str]
Float = TypeVar("Float")


class Array(Protocol):
    """Such as NumPy's."""

    @property
    def flat(self) -> Any: ...


class Single(Protocol):
    """Such as NumPy's float32."""

    def is_integer(self) -> bool: ...
    @property
    def itemsize(self) -> int: ...


MachineFloat = TypeVar("MachineFloat", bound=complex | Single)
AnyNumber = Number | SupportsComplex | complex | Single


class Resources(TypedDict, total=False):
    """What a computation runs with: help(ramalog)."""

    threads: int | None
    kernel: Kernel | None
    max_memory: float | None
    swap: Path | None
    checkpoint: Path | None
    progress: bool | Callable[[float], object]


class Options(Resources, total=False):
    """The keywords that do not decide the type of a result."""

    round: Round | None
    base: Number | None
    complex: bool
    verify: bool
    formula: Formula | None
    client: Client | None
    pieces: int | None


class DecimalOptions(Options, total=False):
    digits: float | None
    significant: float | None
