"""No files import each other in a circle, not even inside a function or for a type checker alone."""

from graphlib import TopologicalSorter

import pytest


def test_no_files_import_each_other_in_a_circle():
    grimp = pytest.importorskip("grimp")  # comes with import-linter
    graph = grimp.build_graph("stowroute", exclude_type_checking_imports=False, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "stowroute.cli.commands" in imports["stowroute.cli.main"]  # which is inside a function
    assert set(TopologicalSorter(imports).static_order()) == graph.modules  # a CycleError names the files
