"""The service's stated limits."""

from stowroute.instances.limits import MEGABYTE

MOST_BODY_BYTES = 64 * MEGABYTE
BODY_SECONDS = 120  # in which a body must arrive
MOST_SECONDS = 3600  # of a job
OVERRUN_SECONDS = 600  # past its time limit, for compiling, before a job is stopped
MOST_THREADS = 64  # of a job
MOST_WAITING = 500  # jobs
MOST_ENDED = 2000  # jobs that are kept; the oldest go
TRIES = 3  # of a job whose worker or server dies

MOST_UPLOADS = 50  # that are kept; the oldest go
MOST_DAYS = 1000
MOST_EXPORTS = 200  # of a day
MOST_SCENARIOS = 50  # of a day
MOST_STEPS = 200  # of a scenario that are kept; the oldest go
MOST_SETUP_ROWS = 20_000  # of a table that is edited on the board
LONGEST_NAME = 200
