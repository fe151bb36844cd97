"""OSRM's table service, as its HTTP API documents it."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import urllib3

from stowroute.errors import InputError

Point = str  # "lon,lat", in OSRM's order

CONNECT_SECONDS, READ_SECONDS = 5.0, 60.0
RETRIES, BACKOFF_SECONDS = 3, 0.5
BUSY = (429, 500, 502, 503, 504)


class TooBig(Exception):
    """The server takes fewer places at once."""


class Block(NamedTuple):
    """Metres and seconds from each origin to each destination, NaN for no road; and each origin's metres to a road."""

    distances: np.ndarray
    durations: np.ndarray
    snaps: np.ndarray


def point(lon: float, lat: float) -> Point:
    return f"{lon:.6f},{lat:.6f}"


class Server:
    """`name` is its URL without any password."""

    def __init__(self, url: str) -> None:
        try:
            parts = urllib3.util.parse_url(url)
        except (ValueError, TypeError):
            parts = urllib3.util.Url()
        if parts.scheme not in ("http", "https") or not parts.host or parts.query:
            raise InputError("osrm: should be the URL of a server, such as http://localhost:5000")
        self.name = parts._replace(auth=None, fragment=None).url.rstrip("/")
        self._service = self.name if "/table/v1/" in self.name else f"{self.name}/table/v1/driving"
        # A redirect is not followed, and no proxy is used: places go only to the server that the user named.
        self._pool = urllib3.PoolManager(
            headers=urllib3.make_headers(user_agent="stowroute", basic_auth=parts.auth and unquote(parts.auth)),
            timeout=urllib3.Timeout(connect=CONNECT_SECONDS, read=READ_SECONDS),
            retries=urllib3.Retry(RETRIES, backoff_factor=BACKOFF_SECONDS, status_forcelist=BUSY, retry_after_max=10),
        )

    def close(self) -> None:
        self._pool.clear()

    def table(self, depot: Point, origins: Sequence[Point], destinations: Sequence[Point]) -> Block:
        """The depot is in every request, because OSRM snaps places to the road network that they share."""
        index = {place: at for at, place in enumerate(dict.fromkeys([depot, *origins, *destinations]))}
        sources, targets = (";".join(str(index[place]) for place in side) for side in (origins, destinations))
        query = f"sources={sources}&destinations={targets}&annotations=distance,duration&generate_hints=false"
        places = ";".join([*index, depot][: max(len(index), 2)])  # it wants two at least
        answer, shape = self._get(f"{self._service}/{places}?{query}"), (len(origins), len(destinations))
        if answer["code"] == "NoTable":
            return Block(np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(len(origins)))
        try:
            distances, durations = (np.array(answer[name], float) for name in ("distances", "durations"))
            snaps = np.array([source.get("distance", 0) for source in answer["sources"]], float)
        except (KeyError, TypeError, ValueError, AttributeError):
            raise self._fault("its answer lacks distances or durations; OSRM 5.19 or later is needed") from None
        if not (distances.shape == durations.shape == shape and snaps.shape == shape[:1]):
            raise self._fault(f"its answer is not the table of {shape[0]} by {shape[1]} places that was asked for")
        return Block(np.maximum(distances, 0), np.maximum(durations, 0), snaps)  # rounding can give -0.1

    def _get(self, url: str) -> Any:
        try:
            response = self._pool.request("GET", url, redirect=False)
        except urllib3.exceptions.HTTPError as error:
            reason = getattr(error, "reason", error)
            cause = str(reason.__cause__ or reason).rsplit("): ", 1)[-1]
            raise self._fault(f"no answer in {RETRIES + 1} tries: {cause:.120}") from None
        try:
            answer = json.loads(response.data)
            code = answer["code"]
        except (ValueError, TypeError, KeyError):
            answer, code = {}, None
        if code == "TooBig" or response.status == 414:
            raise TooBig
        if code is None:
            moved = f", to {response.headers['location']:.80}" if "location" in response.headers else ""
            raise self._fault(f"its answer is not OSRM's (HTTP status {response.status}{moved})")
        if code not in ("Ok", "NoTable"):
            raise self._fault(f"it refused the request: {code}: {answer.get('message')!s:.200}")
        return answer

    def _fault(self, cause: str) -> InputError:
        return InputError(cause, source=self.name)
