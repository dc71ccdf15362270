import doctest
import subprocess
import sys

import pytest

import ramalog
import reference


@pytest.mark.parametrize("page", ["python.md", "cluster.md"])
def test_the_examples_of_the_manual(page):
    failed, tried = doctest.testfile(str(reference.ROOT / "docs" / page), module_relative=False)
    assert tried > 0 and failed == 0


def test_the_example_of_the_docstring():
    failed, tried = doctest.testmod(ramalog)
    assert tried > 0 and failed == 0


def test_the_stubs_match_the_extension_module(tmp_path):
    command = [sys.executable, "-m", "mypy.stubtest", "--concise", "ramalog._native"]
    command += ["--mypy-config-file", reference.ROOT / "mypy.ini"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
