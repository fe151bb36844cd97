"""From a file to a day on the board: uploads, the set-up, and later exports."""

import re
from typing import Annotated, Literal

from fastapi import Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stowroute.errors import InputError, blaming
from stowroute.formats.decoding import known_encoding
from stowroute.formats.saving import PathLike
from stowroute.instances.limits import MOST_ROWS
from stowroute.instances.records import Count, Record
from stowroute.service.api import summaries
from stowroute.service.api.common import MEDIA, Name, Service, download, guarded
from stowroute.service.api.summaries import BoardDay
from stowroute.service.board.days import Export
from stowroute.service.board.setups import Proposal, StandingSetup, Tables, as_file
from stowroute.service.board.uploads import FolderFile, SheetRows, Trial, Upload
from stowroute.service.intake import File
from stowroute.service.limits import LONGEST_NAME
from stowroute.service.parts import Parts
from stowroute.service.refusals import missing

router = guarded("days")
ANY_FILE = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


class SentSetup(Record):
    """One of the two."""

    tables: Tables | None = None
    upload: Name | None = None
    """The id of an uploaded set-up."""

    def file(self, service: Parts) -> File:
        if (self.tables is None) == (self.upload is None):
            raise InputError("set-up: give either its tables or an upload")
        return service.uploads.file(self.upload) if self.upload else as_file(self.tables or {})


class NewSetup(SentSetup):
    version: Count
    """Of the set-up that it replaces; 0 for the first."""


class Asking(Record):
    upload: Name | None = None
    """The id of an uploaded export."""
    cargo: Literal["weight", "pallets", "boxes"] | None = None
    """Default: to suit the export."""
    encoding: Name | None = None


class Orders(Record):
    upload: Name
    """The id of an export, or of any instance file."""
    setup: SentSetup | None = None
    """One for this day alone. Default: the day's own, or the standing one, if the file needs any."""

    def files(self, service: Parts, day: str | None = None) -> tuple[File, File | PathLike | None]:
        file = service.uploads.file(self.upload)
        if self.setup:
            return file, self.setup.file(service)
        if not service.intake.needs_setup(file):
            return file, None
        return file, (day and service.days.own_setup(day)) or service.setups.standing()

    def read(self, service: Parts, title: str | None, day: str | None = None) -> Export:
        file, setup = self.files(service, day)
        with blaming(file.name):
            instance = service.intake.read(file, setup)[0].for_routing()
            return Export(instance, file.name, setup if self.setup and isinstance(setup, File) else None, title)


class Trying(Orders):
    day: Name | None = None
    """The day that it is a later export of."""


class NewDay(Orders):
    name: Name | None = None


class LaterOrders(Orders):
    version: Count
    """The day's."""


class Renaming(Record):
    name: Name


@router.post("/uploads", status_code=201, openapi_extra={"requestBody": ANY_FILE})
async def upload_file(
    service: Service, request: Request, name: Annotated[str, Query(min_length=1, max_length=LONGEST_NAME)]
) -> Upload:
    """The body is the file itself. Its `name` is only shown."""
    return await run_in_threadpool(
        service.uploads.add, File(re.split(r"[/\\]", name)[-1] or "file", await request.body())
    )


@router.get("/uploads/{id}/rows")
def get_upload_rows(
    service: Service,
    id: str,
    first: Annotated[int, Query(ge=1, le=10 * MOST_ROWS)] = 1,
    count: Annotated[int, Query(ge=1, le=5000)] = 200,
    encoding: Annotated[str | None, Query(max_length=LONGEST_NAME)] = None,
) -> list[SheetRows]:
    """Each sheet's filled rows, from the one numbered `first`, to show faults and doubts at."""
    return service.uploads.rows(service.uploads.file(id), first, count, known_encoding(encoding) if encoding else None)


@router.get("/files")
def list_files(service: Service) -> list[FolderFile]:
    """The files in the service's folder that may be days or set-ups."""
    return service.uploads.in_folder()


@router.post("/files/{id}/upload", status_code=201)
def take_file(service: Service, id: str) -> Upload:
    """Copies one, as if it had been uploaded."""
    return service.uploads.take(id)


@router.post("/proposal")
def propose_setup(service: Service, request: Asking) -> Proposal:
    """The set-up that `stowroute init` would write."""
    export = service.uploads.file(request.upload) if request.upload else None
    return service.setups.proposed(export, request.cargo, request.encoding)


@router.get("/setup")
def get_setup(service: Service) -> StandingSetup:
    """The set-up that exports are read with."""
    return service.setups.described()


@router.put("/setup")
def put_setup(service: Service, request: NewSetup) -> StandingSetup:
    """Keeps it for later exports. Days that have been read stay as they are."""
    service.setups.keep(request.file(service), request.version)
    return service.setups.described()


@router.get(
    "/setup/file", response_class=Response, responses={200: {"content": {MEDIA["xlsx"]: {}, "application/json": {}}}}
)
def get_setup_file(service: Service) -> Response:
    """The set-up that was made on the board, as `--setup` takes it."""
    if not isinstance(setup := service.setups.standing(), File):
        raise missing("set-up on the board")
    return download(setup.content, "depot", next(iter(re.findall(r"\.(xls|ods|json)$", setup.name.lower())), "xlsx"))


@router.post("/trial")
def try_orders(service: Service, request: Trying) -> Trial:
    """Reads a file, and keeps nothing. Its faults and doubts come with their cells."""
    return service.uploads.trial(*request.files(service, request.day))


@router.post("/days", status_code=201)
def add_day(service: Service, request: NewDay) -> BoardDay:
    """It starts with one scenario, in which nothing is planned."""
    return get_day(service, service.add_day(request.read(service, request.name)))


@router.get("/days")
def list_days(service: Service) -> list[BoardDay]:
    """The latest first."""
    return [summaries.of_day(service, row) for row in service.days.rows()]


@router.get("/days/{id}")
def get_day(service: Service, id: str) -> BoardDay:
    """With its scenarios and their versions, so it also shows what others have changed."""
    return summaries.of_day(service, service.days.row(id))


@router.patch("/days/{id}")
def rename_day(service: Service, id: str, request: Renaming) -> BoardDay:
    service.days.rename(id, request.name)
    return get_day(service, id)


@router.put("/days/{id}/orders")
def put_orders(service: Service, id: str, request: LaterOrders) -> BoardDay:
    """A later export of all the day's orders. Each scenario keeps its plan until it is replanned or refreshed."""
    service.days.renew(id, request.version, request.read(service, service.days.row(id)["name"], id))
    return get_day(service, id)


@router.delete("/days/{id}", status_code=204)
def delete_day(service: Service, id: str) -> None:
    """With all its scenarios and drivers' links."""
    with service.store.transaction():
        scenarios = service.scenarios.of_day(id)
        service.days.delete(id)
        for scenario in scenarios:
            service.runs.abandon(scenario["id"])
