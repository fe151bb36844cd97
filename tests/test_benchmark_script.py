import shutil
import subprocess
import sys

from tests.builders import DATA, ROOT


def test_it_reports_the_gap_to_the_reference(tmp_path):
    for folder in ("food-service", "reference"):
        (tmp_path / folder).mkdir()
    shutil.copy(DATA / "small-8-2.json", tmp_path / "food-service")
    (tmp_path / "reference/small-optima.csv").write_text("instance,cost\nsmall-8-2,100\n")
    arguments = [sys.executable, ROOT / "scripts/benchmark.py", tmp_path, "small", "--method", "exact"]
    assert "mean gap +51.58%" in subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
