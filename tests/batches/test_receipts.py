import pytest

import stowroute
from stowroute.batches.runs import Run, packed
from tests.builders import DATA

# The receipt of this run in a folder of format 1.
RELEASED = "a747774bdeede18b5f5f6afff0128bdd4c97d6605c3d8530797a44c3e453d5fc"


def test_a_doubt_that_is_found_since_does_not_make_a_finished_run_due_again():
    with pytest.warns(stowroute.InputWarning, match="bearing"):
        day = stowroute.read(DATA / "format-1/boxes.json")
    run = Run("boxes", packed(day), {"seed": 0}, "0.1.0")
    assert run.fingerprint == RELEASED
    assert run.instance().doubts == day.doubts != ()
