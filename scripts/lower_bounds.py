"""Runs tests with the oldest release of each dependency that pyproject.toml allows.

    python scripts/lower_bounds.py              # a few tests that between them use every dependency
    python scripts/lower_bounds.py -- tests     # or any arguments for pytest

Run it with the oldest supported Python, since old releases have no wheels for a new one.
"""

import argparse
import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
USERS_EXTRAS = ("batch", "map", "pandas")
TEST_TOOLS = ("httpx", "jsonschema", "playwright", "psutil", "pypdf", "pytest", "pytest-timeout", "pytest-xdist")
FOCUSED_TESTS = (
    "tests/formats/test_json.py",  # pydantic
    "tests/formats/test_text_formats.py::test_a_lower_row_matrix",  # vrplib
    "tests/formats/test_text_formats.py::test_vrplib_and_solomon_say_the_same",
    "tests/formats/test_text_formats.py::test_routes_from_other_tools",
    "tests/formats/test_workbook_formats.py",  # openpyxl, xlrd, defusedxml
    "tests/formats/test_tables.py::test_any_text_converts_without_loss",
    "tests/formats/test_exports.py",  # chardet, pandas, python-calamine, rapidfuzz
    "tests/cli/test_commands.py::test_solve_check_and_report",  # numba, numpy, ortools, rich
    "tests/reports/test_figures.py::test_fragile_boxes_are_hatched",  # matplotlib
    "tests/reports/test_paper.py::test_names_stay_text_everywhere",  # fpdf2, jinja2
    "tests/reports/test_paper.py::test_other_scripts_are_printed_or_else_given_by_their_codes",  # uharfbuzz
    "tests/reports/test_fonts.py",
    "tests/reports/test_details.py::test_no_text_on_paper_leaves_the_page_or_runs_into_another",  # segno, pillow
    "tests/problem/test_lines.py::test_lines_are_the_matrix",  # scipy
    "tests/roads",  # urllib3, platformdirs, filelock, osmium, shapely
    "tests/batches/test_batch.py::test_scenarios_seeds_a_bad_file_and_a_rerun",  # loky, lazy-loader
    "tests/batches/test_batch.py::test_every_plan_arrives_though_a_worker_is_killed",  # dask
    "tests/service/test_jobs.py",  # fastapi, uvicorn
)


def oldest(requirement: str) -> str:
    """`numba>=0.68,<0.69` gives `numba==0.68`."""
    if not (match := re.fullmatch(r"([\w.\[\],-]+)>=([\w.]+)(,<[\w.]+)?", requirement)):
        raise SystemExit(f"pyproject.toml: {requirement!r} should state a lower bound, as name>=1.2")
    return f"{match[1]}=={match[2]}"


def pins() -> list[str]:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    project = settings["project"]
    extras = [requirement for extra in USERS_EXTRAS for requirement in project["optional-dependencies"][extra]]
    extras = [requirement for requirement in extras if ";" not in requirement]  # those are for a later Python
    return list(map(oldest, [*settings["build-system"]["requires"], *project["dependencies"], *extras]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--venv", type=Path, default=ROOT / ".venv/lower-bounds", help="made if it is missing")
    parser.add_argument("pytest", nargs="*", default=FOCUSED_TESTS, help="arguments for pytest, after --")
    arguments = parser.parse_args()
    folder = arguments.venv.resolve()
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    print("Testing with", *pins(), flush=True)
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    steps = (
        [*install, "--only-binary=:all:", *pins(), *TEST_TOOLS, "editables"],  # hatchling needs editables
        [*install, "--no-deps", "--no-build-isolation", "--editable", ROOT],  # so that the oldest hatchling builds it
        [python, "-m", "pytest", "--long", *arguments.pytest],
    )
    for step in steps:
        if status := subprocess.run(step, cwd=ROOT, check=False).returncode:
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main())
