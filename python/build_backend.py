"""Lets pip install from a checkout or a git URL, with nothing to download but Go's modules. The release step writes the wheel."""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROCESSORS = {"x86_64": "amd64", "aarch64": "arm64"}


class UnsupportedOperation(Exception):
    """Tells a front end to build the wheel straight from the checkout."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("evenly has no source distribution: build a wheel from the whole checkout")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    go = shutil.which("go")
    if go is None or not (ROOT / "go.mod").is_file():
        raise SystemExit("Building evenly needs Go on the PATH, and the whole checkout. A released wheel needs neither.")
    machine = platform.machine().lower()
    target = f"{platform.system().lower()}_{PROCESSORS.get(machine, machine)}"
    environment = {**os.environ, "CGO_ENABLED": "0", "GOOS": "", "GOARCH": "", "GOWORK": "off"}
    with tempfile.TemporaryDirectory() as scratch:
        command = [go, "run", "./internal/release", "-only-wheels", "-version", version(), "-dir", scratch, target]
        if subprocess.call(command, cwd=ROOT, env=environment) != 0:
            raise SystemExit("Building the evenly program failed.")
        (wheel,) = Path(scratch).glob("*.whl")
        shutil.copy(wheel, wheel_directory)
    return wheel.name


def version() -> str:
    """The commit's tag, or else a version that names the commit."""
    tag = git("describe", "--tags", "--exact-match")
    if re.fullmatch(r"v\d+\.\d+\.\d+(-[\w.-]+)?", tag):
        return tag
    return f"v0.0.0-g{git('rev-parse', '--short=12', 'HEAD') or 'unknown'}"


def git(*arguments: str) -> str:
    if shutil.which("git") is None:
        return ""
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True).stdout.strip()
