"""What the package hands to the extension module, which reads these fields by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

Round = Literal["zero", "nearest", "floor", "ceiling", "away", "half-up"]
Kernel = Literal["auto", "ifma", "avx2", "neon", "portable"]

# Text, an int of 64 bits, or (negative, above, below, twos) for ±above / below * 2**twos.
# A list holds a real and an imaginary part.
# A float stands only in a request for machine floats, and never reaches the extension module.
Encoded = str | int | float | tuple[bool, bytes, bytes, int] | list[Any]

# A result in binary: (negative, magnitude, twos) for ±magnitude * 2**twos, the high byte first.
Binary = tuple[bool, bytes, int]

# A digit file's path and radix, an offset and a count of places.
Part = tuple[str, int | None, int | None, int | None]

# A key, a name, the keys of the inputs, whether it is kept, and the indices of a pick or orders.
Task = tuple[int, str, list[int], bool, list[int] | bytes]


@dataclass(slots=True)
class Request:
    """Which values are wanted, and how."""

    # The name of a function or constant, or "calc".
    function: str
    arguments: Sequence[Encoded]
    # Whether the arguments are those of one call. Otherwise each gives a value.
    is_one_call: bool = False
    primes: int | None = None
    # The first and the last of consecutive integers, in place of arguments.
    span: tuple[int, int] | None = None
    base: Encoded | None = None
    digits: int = 50
    is_significant: bool = False
    radix: int = 10
    round: Round = "zero"
    verify: bool = False
    formula: object = None
    # The file that takes the digits, in place of a list of results.
    output: str | None = None
    # Whether the value is minus that of the one call.
    is_negated: bool = False
    # Whether all is taken as complex, and which values are so if complex numbers play a part.
    is_complex: bool = False
    complex_values: list[bool] | None = None

    def size(self) -> int:
        """The number of values, where a complex one counts twice."""
        if self.complex_values:
            return len(self.complex_values) + sum(self.complex_values)
        if self.span:
            return self.span[1] - self.span[0] + 1
        return 1 if self.is_one_call else self.primes or len(self.arguments)


class Query(NamedTuple):
    """A search."""

    base: Sequence[bytes] = ()
    primes: int | None = None
    value: str | None = None
    terms: int | None = None
    atan: bool = False
    bits: int | None = None
    method: str = ""
    objective: str = ""
    digits: int = 0
    time_limit: float = 0
    seed: int = 0
    samples: int | None = None
    scale: int | None = None
    power_bits: int | None = None
    tolerance: float | None = None


class Settings(NamedTuple):
    """What one call runs with. For threads and memory, None stands for all that there is."""

    threads: int | None = None
    max_memory: int | None = None
    # A folder, and the text that tells this job from others.
    checkpoint: tuple[str, str] | None = None
    # Is told the share of the work that is done.
    progress: Callable[[float], object] | None = None
    # A folder for the numbers that do not fit in memory.
    swap: str | None = None
    kernel: Kernel | None = None


class Capacity(NamedTuple):
    """What a cluster offers. With an Engine, it makes the library's trait Cluster."""

    threads: int
    task_memory: int
    overhead: float
    pieces: int


class Engine(Protocol):
    """What runs the tasks of a cluster."""

    def submit(self, tasks: list[Task]) -> None: ...
    def fetch(self, keys: list[int]) -> list[bytes]: ...
    def release(self, key: int) -> None: ...
