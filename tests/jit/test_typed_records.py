import ast
import subprocess
import sys

import pytest

from tests.builders import ROOT

KERNEL = """
from stowroute.heuristics.search.state import State

def kernel(state: State) -> float:
    state.routes[0].lenght = 1
    return state.nodes[1].penalty + state.totals[0].costs
"""


@pytest.mark.long
def test_mypy_reports_a_misspelt_field_in_a_kernel(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    report = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "kernel.py"], cwd=ROOT, capture_output=True, text=True
    )
    assert '"Route" has no attribute "lenght"' in report.stdout
    assert '"Totals" has no attribute "costs"' in report.stdout
    assert "penalty" not in report.stdout


def test_every_field_of_a_kernel_record_is_explained():
    explained = {}
    for path in (ROOT / "stowroute").rglob("*.py"):
        lines = path.read_text(encoding="utf-8").splitlines()
        for node in ast.parse("\n".join(lines)).body:
            if isinstance(node, ast.ClassDef) and "Row" in map(ast.unparse, node.bases):
                for field in (each for each in node.body if isinstance(each, ast.AnnAssign)):
                    explained[f"{node.name}.{field.target.id}"] = "#" in lines[field.end_lineno - 1]
    assert "Route.length" in explained
    assert [name for name, has_line in explained.items() if not has_line] == []
