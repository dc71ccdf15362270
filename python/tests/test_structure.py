"""The direction of imports, and what type checkers see."""

import ast
import inspect
import subprocess
import sys

import pytest

import ramalog
import reference

# A module may import only from those before it, also inside functions and for types alone.
LAYERS = """_messages _native _limits _sympy _numbers _progress _complex _machine _floats
    _checkpoint _signatures _tasks _stages _dask _compute _symbols _lists _formulas _records
    _search __init__ __main__""".split()  # noqa: SIM905


def test_modules_import_only_from_lower_layers():
    paths = list((reference.ROOT / "python/ramalog").glob("*.py*"))
    assert {path.stem for path in paths} == set(LAYERS)
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                for name in [node.module] if node.module else [it.name for it in node.names]:
                    assert LAYERS.index(name) < LAYERS.index(path.stem), (path.name, name)


def test_type_checkers_know_every_function():
    program = """
from decimal import Decimal
from typing_extensions import assert_type
import numpy
import ramalog
from ramalog import tanh
class mpf: ...
assert_type(ramalog.log(x=2, digits=5), Decimal)
assert_type(ramalog.calc("pi", bits=5), int)
assert_type(tanh(1, to=mpf), mpf)
assert_type(ramalog.atan2(1, "2", significant=5), Decimal)
assert_type(ramalog.many("sqrt", [2], bits=5), list[int])
ramalog.sqrt(2, digit=5)  # type: ignore[call-overload]
assert_type(ramalog.exp(0.5, to=float), float)
assert_type(ramalog.exp(numpy.float32(1), to=numpy.float32), numpy.float32)
ramalog.many("exp", numpy.zeros(3), to=numpy.float64).reshape(1, 3)
ramalog.log(8, 2), ramalog.abs(-1), ramalog.search([2])
ramalog.tanhh(1)  # type: ignore[attr-defined]
ramalog.tanh(1, 2)  # type: ignore[call-overload]
ramalog.atan2(1)  # type: ignore[call-overload]
ramalog.pi(1)  # type: ignore[call-overload]
assert_type(ramalog.sqrt(2j), ramalog.Complex)
assert_type(ramalog.sqrt(-1, to=complex), complex)
ramalog.sqrt(0.1)  # type: ignore[call-overload]
ramalog.sqrt(None)  # type: ignore[call-overload]
"""
    command = [sys.executable, "-m", "mypy", "--config-file", "mypy.ini", "-c", program]
    done = subprocess.run(command, cwd=reference.ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_stub_is_current():
    script, stub = (
        reference.ROOT / it for it in ("scripts/python-stub", "python/ramalog/__init__.pyi")
    )
    assert subprocess.check_output([sys.executable, script], text=True) == stub.read_text()


def test_signatures_at_run_time():
    assert str(inspect.signature(ramalog.tanh)).startswith("(x, *, digits=None, significant=None")
    assert str(inspect.signature(ramalog.atan2)).startswith("(y, x, /, *, digits=None")
    assert ramalog.sqrt(x=4) == ramalog.log(4, 2) == 2
    assert list(inspect.signature(ramalog.log).parameters)[:3] == ["x", "b", "digits"]
    with pytest.raises(TypeError, match=r"tanh\(\) got an unexpected keyword argument 'digitz'"):
        ramalog.tanh(1, digitz=5)
    with pytest.raises(TypeError, match=r"tanh\(\) takes 1 argument, not 2"):
        ramalog.tanh(1, 2)
