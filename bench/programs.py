"""Installs and builds the programs that the benchmarks run."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

BENCH = Path(__file__).resolve().parent
ROOT = BENCH.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()

RAMALOG = TARGET / "release" / "ramalog"
PROBE = TARGET / "release" / "examples" / "probe"
PEER = TARGET / "peer"

PACKAGES = [
    "gcc",
    "make",
    "m4",
    "autoconf",
    "automake",
    "libtool",
    "libmpfr-dev",
    "pari-gp",
    "time",
]


def _call(*command: str | Path, **environment: str) -> None:
    """Runs a step of the build. Its output goes to stderr, which keeps stdout for tables."""
    if subprocess.call(command, env=os.environ | environment, stdout=sys.stderr) != 0:
        sys.exit(f"failed: {' '.join(map(str, command))}")


def _cargo(folder: Path, *options: str, **environment: str) -> None:
    where: list[str | Path] = ["--manifest-path", folder / "Cargo.toml", "--target-dir", TARGET]
    _call("cargo", "build", "--quiet", "--release", *where, *options, **environment)


def _install_packages() -> None:
    """Installs what is missing on Debian and its kin. Elsewhere that is left to the user."""
    if not shutil.which("dpkg"):
        return
    if subprocess.run(["dpkg", "--status", *PACKAGES], capture_output=True).returncode != 0:
        apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
        _call(*apt, "update")
        _call(*apt, "install", "--yes", "--no-install-recommends", *PACKAGES)


def flint_prefix() -> Path:
    """The folder with FLINT's include/ and lib/: $FLINT_PREFIX, or else one that is built here."""
    _install_packages()
    if prefix := os.environ.get("FLINT_PREFIX"):
        return Path(prefix)
    print("building FLINT, which takes some minutes the first time", file=sys.stderr)
    # FLINT drops fft_small if the compiler does not know the processor by name. It has no
    # AVX-512 arithmetic, and with those instructions on, GCC 12 cannot compile its assembly.
    flags = "-mno-avx512f" if platform.machine() == "x86_64" else ""
    _cargo(BENCH / "flint", CFLAGS=f"-O3 -march=native {flags}")
    libraries = TARGET.glob("release/build/flint3-sys-*/out/lib/libflint.a")
    return max(libraries, key=os.path.getmtime).parent.parent


def compile_with_flint(source: Path, program: Path, *more: str | Path) -> None:
    """Compiles a C file with `more` options, and links it to FLINT, MPFR and GMP."""
    prefix = flint_prefix()
    program.parent.mkdir(parents=True, exist_ok=True)
    paths = [f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib"]
    libraries = ["-lflint", "-lmpfr", "-lgmp", "-lm", "-lpthread"]
    _call("cc", "-O2", "-march=native", "-Wall", source, "-o", program, *more, *paths, *libraries)


def build_ramalog() -> None:
    """Builds RAMALOG."""
    _cargo(ROOT)


def build_short() -> None:
    """Builds RAMALOG, the C library and the Rust side of the race of every function."""
    _cargo(ROOT)
    _cargo(ROOT / "crates" / "capi")
    _cargo(BENCH / "short", "--examples")


def build_all() -> None:
    """Builds RAMALOG, PROBE and PEER. The last does not compile if FLINT lacks fft_small."""
    compile_with_flint(BENCH / "peer.c", PEER)
    build_ramalog()
    _cargo(BENCH / "probe", "--examples")
