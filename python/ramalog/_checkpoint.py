"""The text by which a checkpoint folder knows its job. Later releases must give the same text."""

import hashlib

from ._messages import Request


def identity(request: Request) -> str:
    """It covers the values and their precision. Other keywords may change on resuming."""
    checksum = hashlib.sha256()
    for entry in (request.primes, request.span, request.base, *request.arguments):
        for part in entry if isinstance(entry, tuple) else (entry,):
            data = part if isinstance(part, bytes) else str(part).encode()
            checksum.update(b"%d:" % len(data))
            checksum.update(data)
    precision = "significant" if request.is_significant else "digits"
    name = f"complex {request.function}" if request.is_complex else request.function
    return (
        f"Python's {name}, {precision}={request.digits}, radix={request.radix}"
        f" [{checksum.hexdigest()[:16]}]"
    )
