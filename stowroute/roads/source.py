"""Where roads come from: the user's server, or one that is started on a map file."""

from contextlib import AbstractContextManager, closing

from stowroute.errors import InputError
from stowroute.formats.saving import PathLike
from stowroute.instances.instance import Instance
from stowroute.roads.maps.profiles import profile_for
from stowroute.roads.maps.router import serving
from stowroute.roads.osrm import Server


def server_for(instance: Instance, url: str | None, map: PathLike | None) -> AbstractContextManager[Server]:
    """Wrong arguments are refused at once. A map file is opened only on entering."""
    if url is not None and map is None:
        return closing(Server(url))
    if map is not None and url is None:
        return serving(map, profile_for(instance))
    raise InputError("roads need either the URL of an OSRM server or a map file, and not both")
