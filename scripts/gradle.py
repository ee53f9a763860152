"""Runs Gradle with these arguments: the one on the PATH, else conda-forge's, else the wrapper."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_MAJOR = 9


def _wrapper_version() -> str:
    properties = (ROOT / "gradle/wrapper/gradle-wrapper.properties").read_text()
    return str(re.findall(r"gradle-([\d.]+)-bin", properties)[0])


def _on_path() -> str | None:
    """Passes over one that is too old for the build, such as Debian's 4.4."""
    gradle = shutil.which("gradle")
    if not gradle:
        return None
    about = subprocess.run([gradle, "--version"], capture_output=True, text=True).stdout
    major = re.search(r"^Gradle (\d+)", about, re.MULTILINE)
    return gradle if major and int(major[1]) >= OLDEST_MAJOR else None


def _from_conda_forge() -> str | None:
    if not shutil.which("micromamba"):
        return None
    version = _wrapper_version()
    prefix = ROOT / "target" / f"gradle-{version}"
    if not prefix.exists():
        prefix.parent.mkdir(exist_ok=True)
        # Installed aside and then renamed, so that no other build sees half of it.
        with tempfile.TemporaryDirectory(dir=prefix.parent) as scratch:
            staged = Path(scratch, "gradle")
            # Its one dependency is a second JDK.
            create = ["micromamba", "create", "--yes", "--quiet", "--no-deps", f"--prefix={staged}"]
            package = ["--override-channels", "--channel=conda-forge", f"gradle={version}"]
            if subprocess.run(create + package).returncode:
                return None
            try:
                staged.rename(prefix)
            except OSError:
                if not prefix.exists():
                    raise
    return str(prefix / "bin" / "gradle")


def main() -> None:
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        sys.exit("Building Firesteel needs java on the PATH: install a JDK (17 or 21).")
    gradle = _on_path() or _from_conda_forge() or str(ROOT / "gradlew")
    os.execv(gradle, [gradle, "--quiet", "--console=plain", "--no-daemon", *sys.argv[1:]])


if __name__ == "__main__":
    main()
