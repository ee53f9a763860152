"""Builds a release into dist/: an sdist, both jars with their POMs, and a wheel for each target."""

from __future__ import annotations

import argparse
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from elftools.elf.elffile import ELFFile

import build_jars
from build_jars import ROOT, run

GLIBC = (2, 17)
_PARTS_OF_GLIBC = ("libc.so", "libm.so", "libdl.so", "libpthread.so", "librt.so", "ld-linux")


class Target(NamedTuple):
    platform: str
    wheel_tag: str


TARGETS = {
    "x86_64-unknown-linux-gnu": Target("linux-x86_64", "manylinux_2_17_x86_64"),
    "aarch64-unknown-linux-gnu": Target("linux-aarch64", "manylinux_2_17_aarch64"),
    "x86_64-apple-darwin": Target("macos-x86_64", "macosx_15_0_x86_64"),
    "aarch64-apple-darwin": Target("macos-aarch64", "macosx_15_0_arm64"),
}


def needs_beyond_old_glibc(library: Path) -> list[str]:
    """Each library, version and symbol that a machine with only glibc 2.17 may lack."""
    with library.open("rb") as stream:
        elf: Any = ELFFile(stream)
        needed = [tag.needed for tag in elf.get_section_by_name(".dynamic").iter_tags("DT_NEEDED")]
        lacking = [name for name in needed if not name.startswith(_PARTS_OF_GLIBC)]
        for _, versions in elf.get_section_by_name(".gnu.version_r").iter_versions():
            lacking += [version.name for version in versions if not _is_old_glibc(version.name)]
        # The linker leaves a function that the old glibc lacks undefined, and without a version.
        symbol_versions = elf.get_section_by_name(".gnu.version").iter_symbols()
        symbols = elf.get_section_by_name(".dynsym").iter_symbols()
        return lacking + [
            symbol.name
            for symbol, version in zip(symbols, symbol_versions)
            if symbol["st_shndx"] == "SHN_UNDEF"
            and symbol["st_info"]["bind"] == "STB_GLOBAL"
            and version["ndx"] in ("VER_NDX_LOCAL", "VER_NDX_GLOBAL")
            and not symbol.name.startswith(("Py", "_Py"))  # the interpreter's
        ]


def _is_old_glibc(version: str) -> bool:
    numbers = version.removeprefix("GLIBC_").split(".")
    return all(map(str.isdigit, numbers)) and tuple(map(int, numbers)) <= GLIBC


def runtime_dependencies(pom: Path) -> list[str]:
    return [
        dependency.findtext("{*}artifactId", "")
        for dependency in ElementTree.parse(pom).findall("{*}dependencies/{*}dependency")
        if dependency.findtext("{*}scope") not in ("provided", "test")
    ]


def _build_libraries(triple: str) -> list[Path]:
    """One for each crate."""
    crates, on_linux = build_jars.CRATES, "linux" in triple
    if on_linux:
        with_glibc = f"{triple}.{GLIBC[0]}.{GLIBC[1]}"
        run("cargo", "zigbuild", *build_jars.cargo_arguments(*crates), "--target", with_glibc)
    else:
        stubs = f"framework={ROOT / 'scripts' / 'macos'}"
        for crate in crates:
            arguments = (*build_jars.cargo_arguments(crate), "--target", triple)
            run("cargo-zigbuild", "rustc", *arguments, "--", "-L", stubs)
    folder = build_jars.cargo_folder() / triple / "release"
    libraries = [folder / build_jars.library_name(it, TARGETS[triple].platform) for it in crates]
    for library in libraries:
        if on_linux and (lacking := needs_beyond_old_glibc(library)):
            sys.exit(f"{library} needs more than glibc 2.17: {', '.join(lacking)}")
    return libraries


def _unpacked_sdist(output: Path, scratch: Path) -> Path:
    run(sys.executable, "-m", "build", "--quiet", "--sdist", "--outdir", output)
    [sdist] = output.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        archive.extractall(scratch, filter="data")
    [tree] = scratch.iterdir()
    return tree


def _collect_jars(tree: Path, output: Path) -> None:
    build_jars.gradle("generatePomFileForMavenPublication", root=tree)
    for jar in build_jars.jars(tree.name.removeprefix("firesteel-"), tree):
        pom = jar.with_suffix(".pom")
        if dependencies := runtime_dependencies(pom):
            sys.exit(f"{jar.name} must not depend on {', '.join(dependencies)} at run time")
        shutil.copy(jar, output)
        shutil.copy(pom, output)


def release(triples: list[str], output: Path) -> None:
    run("rustup", "target", "add", *triples)
    built = {triple: _build_libraries(triple) for triple in triples}
    shutil.rmtree(output, ignore_errors=True)
    # Built from the sdist, the jars hold nothing that an earlier build left in the checkout.
    with tempfile.TemporaryDirectory() as scratch:
        tree = _unpacked_sdist(output, Path(scratch))
        for triple, (library, _) in built.items():
            build_jars.stage(library, TARGETS[triple].platform, tree)
        build_jars.package(tree)
        _collect_jars(tree, output)
        for triple, (_, extension) in built.items():
            build_jars.stage(extension, TARGETS[triple].platform, tree)
            wheel = (sys.executable, "-m", "build", "--quiet", "--wheel", "--outdir", str(output))
            run(*wheel, root=tree, FIRESTEEL_WHEEL_PLATFORM=TARGETS[triple].wheel_tag)
    print(*sorted(output.iterdir()), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "targets", nargs="*", help="Rust targets; by default, both of this system's"
    )
    system = build_jars.host_platform().partition("-")[0]
    triples = parser.parse_args().targets or [
        triple for triple, target in TARGETS.items() if target.platform.startswith(system)
    ]
    for triple in triples:
        if triple not in TARGETS:
            parser.error(f"unknown target {triple}: choose from {', '.join(TARGETS)}")
    release(triples, ROOT / "dist")


if __name__ == "__main__":
    main()
