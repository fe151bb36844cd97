"""OSRM's table and route services, as its HTTP API documents them."""

import json
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
import urllib3

from stowroute.errors import InputError

Point = str  # "lon,lat", in OSRM's order
LonLat = tuple[float, float]

BLOCK = 49  # origins, and destinations: with two anchors, the 100 places of OSRM's default --max-table-size
CONNECT_SECONDS, READ_SECONDS = 5.0, 60.0
RETRIES, BACKOFF_SECONDS = 3, 0.5
BUSY = (429, 500, 502, 503, 504)
REFUSES_ALL = "it refuses even the smallest table"


class TooBig(Exception):
    """The server takes fewer places at once."""


class NoSegment(Exception):
    """A place has no road within the server's --default-radius."""


class NoAnswer(InputError):
    """The server is down, or cannot be reached."""


class Snap(NamedTuple):
    """The spot on a road that stands for a place, and how far from the place it is."""

    location: str
    metres: float


class Block(NamedTuple):
    """Metres and seconds from each origin to each destination, NaN for no road; and where each of those was snapped."""

    distances: np.ndarray
    durations: np.ndarray
    origins: list[Snap]
    destinations: list[Snap]


class Visit(NamedTuple):
    """Where the first and last places of a request were snapped, and whether roads lead from each to the other."""

    first: Snap
    last: Snap
    is_joined: bool


def point(lon: float, lat: float) -> Point:
    return f"{lon:.6f},{lat:.6f}"


def _snaps(waypoints: Any) -> list[Snap]:
    return [
        Snap(point(*waypoint["location"]) if "location" in waypoint else "", float(waypoint.get("distance", 0)))
        for waypoint in waypoints
    ]


class Server:
    """`name` is for messages: by default its URL without any password. `block` is the most origins, and the most
    destinations, to ask for at once.
    """

    def __init__(self, url: str, name: str | None = None, block: int | None = None) -> None:
        try:
            parts = urllib3.util.parse_url(url)
        except (ValueError, TypeError):
            parts = urllib3.util.Url()
        if parts.scheme not in ("http", "https") or not parts.host or parts.query:
            raise InputError("osrm: should be the URL of a server, such as http://localhost:5000")
        url = parts._replace(auth=None, fragment=None).url.rstrip("/")
        self.name, self.block = name or url, block or BLOCK
        self._service = url if "/table/v1/" in url else f"{url}/table/v1/driving"
        # A redirect is not followed, and no proxy is used: places go only to the server that the user named.
        self._pool = urllib3.PoolManager(
            headers=urllib3.make_headers(user_agent="stowroute", basic_auth=parts.auth and unquote(parts.auth)),
            timeout=urllib3.Timeout(connect=CONNECT_SECONDS, read=READ_SECONDS),
            retries=urllib3.Retry(RETRIES, backoff_factor=BACKOFF_SECONDS, status_forcelist=BUSY, retry_after_max=10),
        )

    def close(self) -> None:
        self._pool.clear()

    def visit(self, places: Sequence[Point]) -> Visit:
        ends = [places[0], places[-1]]
        try:
            block = self.table(places, ends, ends)
        except TooBig:
            raise self._fault(REFUSES_ALL) from None
        return Visit(block.origins[0], block.origins[1], bool(np.isfinite(block.distances[[0, 1], [1, 0]]).all()))

    def table(self, anchors: Sequence[Point], origins: Sequence[Point], destinations: Sequence[Point]) -> Block:
        """The `anchors` are in the request only for their effect on where the others are snapped."""
        # With --algorithm MLD, a single row or column is searched in another way, and differs by a rounding.
        rows, columns = len(origins), len(destinations)
        whole = self._table(anchors, *(side if len(side) > 1 else [*side, *side] for side in (origins, destinations)))
        distances, durations = whole.distances[:rows, :columns], whole.durations[:rows, :columns]
        return Block(distances, durations, whole.origins[:rows], whole.destinations[:columns])

    def _table(self, anchors: Sequence[Point], origins: Sequence[Point], destinations: Sequence[Point]) -> Block:
        index = {place: at for at, place in enumerate(dict.fromkeys([*anchors, *origins, *destinations]))}
        sources, targets = (";".join(str(index[place]) for place in side) for side in (origins, destinations))
        query = f"sources={sources}&destinations={targets}&annotations=distance,duration&generate_hints=false"
        places = ";".join([*index, anchors[0]][: max(len(index), 2)])  # it wants two at least
        answer, shape = self._get(f"{self._service}/{places}?{query}"), (len(origins), len(destinations))
        if answer["code"] == "NoTable":
            nowhere = Snap("", 0)
            return Block(np.full(shape, np.nan), np.full(shape, np.nan), [nowhere] * shape[0], [nowhere] * shape[1])
        try:
            distances, durations = (np.array(answer[name], float) for name in ("distances", "durations"))
            starts, ends = _snaps(answer["sources"]), _snaps(answer.get("destinations", [{}] * shape[1]))
        except (KeyError, TypeError, ValueError, AttributeError):
            raise self._fault("its answer lacks distances or durations; OSRM 5.19 or later is needed") from None
        if not distances.shape == durations.shape == (len(starts), len(ends)) == shape:
            raise self._fault(f"its answer is not the table of {shape[0]} by {shape[1]} places that was asked for")
        return Block(np.maximum(distances, 0), np.maximum(durations, 0), starts, ends)  # rounding can give -0.1

    def route(self, places: Sequence[Point]) -> list[list[LonLat]] | None:
        """The line of each leg, or None if one has no road. A vehicle may turn round at a stop, as in the table."""
        service = "/route/v1/".join(self._service.rsplit("/table/v1/", 1))
        query = "steps=true&overview=false&geometries=geojson&continue_straight=false&generate_hints=false"
        answer = self._get(f"{service}/{';'.join(places)}?{query}", or_else="NoRoute")
        if answer["code"] == "NoRoute":
            return None
        try:
            legs = [
                [(float(lon), float(lat)) for step in leg["steps"] for lon, lat in step["geometry"]["coordinates"]]
                for leg in answer["routes"][0]["legs"]
            ]
        except (LookupError, TypeError, ValueError, OverflowError):
            legs = []
        on_earth = all(abs(lon) <= 180 and abs(lat) <= 90 for leg in legs for lon, lat in leg)
        if len(legs) != len(places) - 1 or not on_earth:
            raise self._fault(f"its answer is not the route through {len(places)} places that was asked for")
        return [[spot for spot, _ in groupby(leg)] for leg in legs]  # each step starts where the last one ended

    def _get(self, url: str, or_else: str = "NoTable") -> Any:
        """`or_else` is the one code, beside Ok, that is an answer and not a refusal."""
        try:
            response = self._pool.request("GET", url, redirect=False)
        except urllib3.exceptions.HTTPError as error:
            reason = getattr(error, "reason", error)
            cause = str(reason.__cause__ or reason).rsplit("): ", 1)[-1]
            raise NoAnswer(f"no answer in {RETRIES + 1} tries: {cause:.120}", source=self.name) from None
        try:
            answer = json.loads(response.data)
            code = answer["code"]
        except (ValueError, TypeError, KeyError):
            answer, code = {}, None
        if code == "TooBig" or response.status == 414:
            raise TooBig
        if code == "NoSegment":
            raise NoSegment
        if code is None:
            moved = f", to {response.headers['location']:.80}" if "location" in response.headers else ""
            raise self._fault(f"its answer is not OSRM's (HTTP status {response.status}{moved})")
        if code not in ("Ok", or_else):
            raise self._fault(f"it refused the request: {code}: {answer.get('message')!s:.200}")
        return answer

    def _fault(self, cause: str) -> InputError:
        return InputError(cause, source=self.name)
