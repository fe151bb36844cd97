import pytest

from scripts.service_trials import LocalService


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with LocalService(tmp_path_factory.mktemp("service"), "--jobs", 1) as running:
        yield running
    log = running.log.read_text()
    assert "Traceback" not in log and running.token not in log, log
