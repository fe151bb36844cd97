"""Who may use the service, and what it gives away."""

import re
import stat
import sys

import httpx
import pytest

from scripts.service_trials import refusals


@pytest.fixture
def stranger(service):
    with httpx.Client(base_url=service.url, trust_env=False, timeout=60) as client:
        yield client


def test_strangers_and_large_bodies_are_refused(service):
    assert [case for case, wanted, status, _ in refusals(service) if status != wanted] == []


def test_every_documented_request_but_two_needs_the_token(stranger):
    paths = stranger.get("/openapi.json").json()["paths"]
    asked = [(method, path) for path, own in paths.items() for method in own]
    let_in = [path for method, path in asked if stranger.request(method, re.sub("{.*?}", "1", path)).status_code != 401]
    assert len(asked) > 40 and let_in == ["/health", "/driver/{key}"]
    assert stranger.get("/driver/1").status_code == 404


def test_the_token_counts_only_in_its_header(service, stranger):
    assert stranger.get("/api/days", params={"token": service.token}).status_code == 401
    assert stranger.get("/api/days", headers={"Authorization": "Bearer é".encode()}).status_code == 401
    assert stranger.get("/api/days", headers=service.headers | {"Origin": service.url}).status_code == 200


def test_the_open_files_are_the_boards_own(service, stranger):
    for path in ("/", "/views.js", "/views.css", "/static/service.js"):
        answer = stranger.get(path)
        assert answer.status_code == 200 and service.token not in answer.text
        assert "default-src 'none'" in answer.headers["content-security-policy"]
        assert answer.headers["referrer-policy"] == "no-referrer"
        assert stranger.get(path, headers={"Host": "elsewhere.example"}).status_code == 403
    assert stranger.get("/static/%2e%2e/settings.py").status_code == 404
    assert service.http.get("/docs").status_code == 404


@pytest.mark.skipif(sys.platform == "win32", reason="it has no modes")
def test_the_folder_is_private(service):
    data = service.folder / "stowroute-data"
    assert {stat.S_IMODE(path.stat().st_mode) for path in (data, *data.iterdir())} == {0o700, 0o600}


def test_a_second_server_is_refused(service, command, tmp_path):
    status, _, errors = command("serve", service.folder, "--port", 0)
    assert status == 2 and "in use by another" in errors
    status, _, errors = command("serve", tmp_path, "--port", service.port)
    assert status == 2 and "cannot listen" in errors


def test_what_cannot_serve_is_refused_at_the_start(command, tmp_path, monkeypatch):
    for flags in (["--setup", tmp_path / "none.xlsx"], ["--map", tmp_path / "none.osm.pbf"], ["--jobs", 0]):
        assert command("serve", tmp_path, "--port", 0, *flags)[0] == 2
    monkeypatch.setenv("STOWROUTE_TOKEN", "short")
    status, _, errors = command("serve", tmp_path, "--port", 0, "--allow-host", "depot.example")
    assert status == 2 and "16 characters" in errors
