"""Starting the service, and ending it."""

import logging
import socket
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import quote

import uvicorn

from stowroute.batches import cluster
from stowroute.errors import InputError
from stowroute.formats.sources import Setup
from stowroute.roads.maps.extra import installed_router
from stowroute.roads.maps.store import MapFile
from stowroute.roads.osrm import Server
from stowroute.roads.source import is_map
from stowroute.service.api.app import application
from stowroute.service.board.days import Export
from stowroute.service.guard import Guard
from stowroute.service.intake import warnings_to_their_requests
from stowroute.service.jobs.workers import ClusterWorker, LocalWorker, Worker
from stowroute.service.parts import Parts
from stowroute.service.settings import Settings, address_of
from stowroute.service.store import Store
from stowroute.simulation.days import generate

EXAMPLE, EXAMPLE_CUSTOMERS, EXAMPLE_SECONDS = "Simulated food deliveries", 100, 5
LAST_SECONDS = 3  # for the requests that are under way when it is told to end


def serve(settings: Settings, on_ready: Callable[[str], object], with_example: bool = False) -> None:
    """Runs until a signal ends it. `on_ready` is given the link for a browser."""
    _ensure_readable(settings)
    with ExitStack() as stack:
        stack.enter_context(warnings_to_their_requests())
        parts = Parts(settings, stack.enter_context(closing(Store(settings.folder))))
        listener = stack.enter_context(_listening(settings))
        stack.enter_context(parts.jobs.running(stack.enter_context(_workers(parts))))
        # The token is in the fragment, which a browser sends to no one.
        link = f"{_address(settings, listener)}/#token={quote(settings.token, safe='')}"
        link += f"&scenario={_example(parts)}" if with_example else ""
        config = uvicorn.Config(
            Guard(application(parts), settings),
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            access_log=False,  # a driver's key is in its path
            log_config=None,
            log_level=logging.ERROR,
            timeout_graceful_shutdown=LAST_SECONDS,
        )
        on_ready(link)
        uvicorn.Server(config).run([listener])


def _ensure_readable(settings: Settings) -> None:
    """At the start, and not at the first export."""
    if settings.setup:
        Setup(settings.setup)
    if settings.roads and is_map(settings.roads):
        MapFile(settings.roads)
        installed_router()
    elif settings.roads:
        Server(str(settings.roads)).close()


def _listening(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).split(" (while")[0]
        raise InputError(f"cannot listen at {settings.host}, port {settings.port}: {cause}") from None
    # Its connections inherit this. asyncio does not set it on a socket that it is given, and each answer would wait.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(settings: Settings, listener: socket.socket) -> str:
    is_everywhere = (address := address_of(settings.host)) and address.is_unspecified
    host = socket.gethostname() if is_everywhere else f"[{settings.host}]" if ":" in settings.host else settings.host
    return f"http://{host}:{listener.getsockname()[1]}"


@contextmanager
def _workers(parts: Parts) -> Iterator[list[Worker]]:
    if not (scheduler := parts.settings.scheduler):
        yield [LocalWorker(parts.store) for _ in range(parts.settings.jobs)]
        return
    with cluster.connected(scheduler) as client:
        yield [ClusterWorker(client) for _ in range(parts.settings.jobs)]


def _example(parts: Parts) -> str:
    """The id of its scenario. It is made and solved only once."""
    if known := next((day["id"] for day in parts.days.rows() if day["file"] == EXAMPLE), None):
        return parts.scenarios.of_day(known)[0]["id"]
    day = parts.add_day(Export(generate("food", EXAMPLE_CUSTOMERS), EXAMPLE, title=EXAMPLE))
    (scenario,) = parts.scenarios.of_day(day)
    parts.runs.begin(scenario, "solve", {"time_limit": EXAMPLE_SECONDS})
    return scenario["id"]
