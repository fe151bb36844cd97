"""Builds a wheel that has the compiled solver inside, for this platform and this version of Python.

    python scripts/build_wheel.py [FOLDER]

Stowroute's dependencies must be installed. The wheel goes into FOLDER (dist), and nothing is left in the checkout.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
HOOK = """
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

class Platform(BuildHookInterface):
    def initialize(self, version, build_data):
        build_data.update(infer_tag=True, pure_python=False)
"""
COMPILING = """
from stowroute.cli.main import main
from stowroute.jit.compiling import ship_kernels
from stowroute.jit.kernel_cache import SHIPPED

status = main(["compile"])
ship_kernels(SHIPPED)
raise SystemExit(status)
"""


def stage(project: Path) -> None:
    """A copy of the project, whose wheel is tagged with its platform."""
    shutil.copytree(ROOT / "stowroute", project / "stowroute", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("README.md", "LICENSE"):
        shutil.copy(ROOT / name, project)
    settings = (ROOT / "pyproject.toml").read_text("utf-8") + "\n[tool.hatch.build.hooks.custom]\n"
    (project / "pyproject.toml").write_text(settings, "utf-8")
    (project / "hatch_build.py").write_text(HOOK, "utf-8")


def compile_into(project: Path, cache: Path) -> None:
    from stowroute.jit.kernel_cache import ANY_PROCESSOR

    model, features = ANY_PROCESSOR
    settings = {"NUMBA_CACHE_DIR": str(cache), "NUMBA_CPU_NAME": model, "NUMBA_CPU_FEATURES": features}
    settings |= {"PYTHONPATH": str(project), "PYTHONDONTWRITEBYTECODE": "1"}
    others = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    subprocess.run([sys.executable, "-c", COMPILING], cwd=project, env=others | settings, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("dist"))
    folder = parser.parse_args().folder.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        stage(project := Path(scratch, "project"))
        compile_into(project, Path(scratch, "cache"))
        subprocess.run([sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, project], check=True)


if __name__ == "__main__":
    main()
