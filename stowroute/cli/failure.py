"""What to say of a failure that no input explains."""

import platform
import tempfile
import traceback

from stowroute.version import __version__


def described(error: BaseException) -> str:
    """A few lines for the planner. The traceback, which is for a maintainer, goes to a file if one can be written."""
    summary = f"failed unexpectedly: {traceback.format_exception_only(error)[-1].strip()}"
    setting = f"Stowroute {__version__}, Python {platform.python_version()}, {platform.platform()}"
    details = f"{setting}\n{''.join(traceback.format_exception(error))}"
    try:
        with tempfile.NamedTemporaryFile(prefix="stowroute-", suffix=".log", delete=False) as log:
            log.write(details.encode(errors="backslashreplace"))
    except OSError:
        return f"{summary}\n{details.rstrip()}"
    return f"{summary}\nthe fault lies in Stowroute or this machine; to report it, send the details in {log.name}"
