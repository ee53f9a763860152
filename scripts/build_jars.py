"""Builds for this machine: the Python extension, and both jars with their library inside."""

from __future__ import annotations

import filecmp
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CRATES = ("firesteel-jni", "firesteel-python")
EXTENSION = Path("python", "firesteel", "_core.abi3.so")
_TOOLS = {
    "cargo": "Rust (https://rustup.rs)",
    "rustup": "it from https://rustup.rs",
}


def run(*command: str | Path, root: Path = ROOT, **environment: str) -> None:
    """Runs a build step, and ends the build with one line if it cannot run or fails."""
    tool = str(command[0])
    if not shutil.which(tool):
        sys.exit(f"Building Firesteel needs {tool} on the PATH: install {_TOOLS.get(tool, tool)}.")
    if subprocess.run(command, cwd=root, env={**os.environ, **environment}).returncode:
        sys.exit(f"This step of the build failed: {' '.join(map(str, command))}")


def cargo_folder() -> Path:
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target")


def cargo_arguments(*crates: str) -> list[str]:
    return ["--release", "--locked", *(f"--package={crate}" for crate in crates)]


def library_name(crate: str, platform_name: str) -> str:
    suffix = "dylib" if platform_name.startswith("macos") else "so"
    return f"lib{crate.replace('-', '_')}.{suffix}"


def host_platform() -> str:
    """This machine's folder in the jar, spelled as NativeLibrary.scala spells it."""
    system = {"linux": "linux", "darwin": "macos"}.get(sys.platform)
    if system is None:
        sys.exit(f"Firesteel builds on Linux and macOS, not on {sys.platform}: on Windows use WSL.")
    machine = platform.machine()
    return f"{system}-{'aarch64' if machine == 'arm64' else machine}"


def stage(library: Path, platform_name: str, root: Path = ROOT) -> None:
    """Puts a library where Gradle, or Python, picks it up."""
    is_extension = library.name == library_name("firesteel-python", platform_name)
    staged = root / (
        EXTENSION if is_extension else Path("target/native", platform_name, library.name)
    )
    if not (staged.exists() and filecmp.cmp(library, staged, shallow=False)):
        staged.parent.mkdir(parents=True, exist_ok=True)
        # Writing over a library that a process has loaded would crash that process.
        staged.unlink(missing_ok=True)
        shutil.copy(library, staged)


def gradle(*arguments: str, root: Path = ROOT) -> None:
    run(sys.executable, "scripts/gradle.py", *arguments, root=root)


def package(root: Path = ROOT) -> None:
    print("Building the jars. The first time, Gradle downloads Spark and Scala.", flush=True)
    gradle("jar", root=root)


def build_libraries(*crates: str) -> None:
    host = host_platform()
    print("Building the native code. The first time, this takes a few minutes.", flush=True)
    run("cargo", "build", *cargo_arguments(*crates))
    for crate in crates:
        stage(cargo_folder() / "release" / library_name(crate, host), host)


def build() -> None:
    build_libraries(*CRATES)
    package()


def jars(version: str, root: Path = ROOT) -> list[Path]:
    return [
        root / "spark-connector" / module / "target" / f"firesteel-{artifact}-{version}.jar"
        for module, artifact in (("spark-3.5", "spark3_2.12"), ("spark-4", "spark4_2.13"))
    ]


if __name__ == "__main__":
    if sys.argv[1:] == ["--extension-only"]:
        build_libraries("firesteel-python")
    else:
        build()
