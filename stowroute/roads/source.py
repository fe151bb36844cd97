"""Where roads come from: the user's server, or one that is started on a map file."""

import os
from contextlib import AbstractContextManager, closing

from stowroute.formats.saving import PathLike
from stowroute.instances.instance import Instance
from stowroute.roads.maps.profiles import profile_for
from stowroute.roads.maps.router import serving
from stowroute.roads.maps.store import ENDINGS
from stowroute.roads.osrm import Server


def is_map(source: PathLike) -> bool:
    return isinstance(source, os.PathLike) or (str(source).endswith(ENDINGS) and "://" not in source)


def server_for(instance: Instance, source: PathLike) -> AbstractContextManager[Server]:
    """A wrong URL is refused at once. A map file is opened only on entering."""
    return serving(source, profile_for(instance)) if is_map(source) else closing(Server(str(source)))
