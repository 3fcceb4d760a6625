"""The built ZIP in a QGIS profile of its own, run through qgis_process."""

from __future__ import annotations

import os
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any


def qgis_program(name: str) -> str:
    """Of the QGIS that this Python belongs to. Debian 12's wrapper passes a rejected option."""
    folder = Path(sys.base_prefix, "bin")
    return next(
        (str(path) for path in (folder / f"{name}.bin", folder / name) if path.exists()), name
    )


class Profile:
    def __init__(self, folder: Path, archive: Path) -> None:
        self.folder = folder
        home = folder / "profiles" / "default"
        self.plugin = home / "python" / "plugins" / "lima"
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(self.plugin.parent)
        (home / "QGIS").mkdir(exist_ok=True)
        (home / "QGIS" / "QGIS3.ini").write_text(
            "[PythonPlugins]\nlima=true\n[fonts]\ndownloadMissingFonts=false\n"
        )

    def environment(self) -> dict[str, str]:
        # QGIS embeds this Python, and finds its libraries from the first one on the PATH.
        return {
            **os.environ,
            "PATH": f"{Path(sys.base_prefix, 'bin')}{os.pathsep}{os.environ['PATH']}",
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "QT_QPA_PLATFORM": "offscreen",
        }

    def command(self, algorithm: str, **parameters: Any) -> list[str]:
        program = qgis_program("qgis_process")
        values = [f"{name}={value}" for name, value in parameters.items()]
        return [program, "run", algorithm, "--", *values]

    def run(self, algorithm: str, **parameters: Any) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            self.command(algorithm, **parameters),
            env=self.environment(),
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        )
