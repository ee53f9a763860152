"""The hook through which `pip install .` builds the extension and both jars, and bundles them."""

from __future__ import annotations

import os
import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleJars(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # Hatch loads this file by its path, so its neighbours cannot be imported by name.
        build_jars = runpy.run_path(str(Path(self.root, "scripts", "build_jars.py")))
        # Whoever names the platform has built the jars for it already.
        platform_tag = os.environ.get("FIRESTEEL_WHEEL_PLATFORM")
        if not platform_tag:
            build_jars["build"]()
            platform_tag = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = f"cp39-abi3-{platform_tag}"
        build_data["pure_python"] = False
        if version != "editable":
            extension = Path(self.root, build_jars["EXTENSION"])
            build_data["force_include"][str(extension)] = f"firesteel/{extension.name}"
            for jar in build_jars["jars"](self.metadata.version):
                build_data["force_include"][str(jar)] = f"firesteel/jars/{jar.name}"
