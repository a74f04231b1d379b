"""An import as a job. Its file waits in the database, since a worker may have no disk in common."""

import tempfile
import zlib
from dataclasses import asdict
from functools import partial
from itertools import count
from typing import Any, BinaryIO

from pydantic_core import to_jsonable_python
from sqlalchemy import insert, select, update
from sqlalchemy.orm import Session

from app.db.tables.imports import ImportJob, ImportKind, UploadPart
from app.db.tables.jobs import Job
from app.errors import InvalidInput, NotFound, WearoutError
from app.services.fmea.importing import Destination, import_fmea
from app.services.imports.equipment import import_equipment
from app.services.imports.events import import_events
from app.services.imports.mappings import apply_mapping
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.readings.importing import import_readings
from app.services.jobs import Progress, enqueue

_PART_BYTES = 4 * 2**20


def queue_import(
    session: Session, kind: ImportKind, upload: Upload, options: ImportOptions, **own: Any
) -> tuple[Job, ImportJob]:
    """`own` are the options that only this kind of import has."""
    options = apply_mapping(session, options)
    options.check()
    job = enqueue(session, f"imports.{kind}")
    job.arguments = {"job_id": job.id, "kind": kind}
    upload.file.seek(0)
    for number, part in enumerate(iter(partial(upload.file.read, _PART_BYTES), b"")):
        row = {"job_id": job.id, "number": number, "content": zlib.compress(part, level=1)}
        session.connection().execute(insert(UploadPart), row)
    # The mapping counts as it is saved now.
    request = {"options": asdict(options) | {"mapping": None}, "own": own}
    queued = ImportJob(
        job_id=job.id, filename=upload.filename, size=upload.file.tell(), request=request
    )
    session.add(queued)
    session.flush()
    return job, queued


def get_import_job(session: Session, job_id: int) -> tuple[Job, ImportJob]:
    query = select(Job, ImportJob).join_from(Job, ImportJob).where(Job.id == job_id)
    for job, queued in session.execute(query):
        return job, queued
    raise NotFound("job_not_found", f"No import has the job {job_id}. GET /v1/jobs lists the jobs.")


def run_import_job(session: Session, progress: Progress, job_id: int, kind: ImportKind) -> None:
    queued = session.get_one(ImportJob, job_id)
    try:
        with tempfile.TemporaryFile() as file:
            _fetch_upload(session, queued, file, progress)
            report = _import(session, kind, Upload(file, queued.filename), queued.request, progress)
    except WearoutError as refusal:
        # Apart from the job's own transaction, which is about to be taken back.
        with Session(session.get_bind()) as apart, apart.begin():
            apart.execute(
                update(ImportJob).filter_by(job_id=job_id).values(refusal=_as_json(refusal))
            )
        raise
    queued.report = _as_json(report)


def _fetch_upload(session: Session, queued: ImportJob, file: BinaryIO, progress: Progress) -> None:
    for number in count():
        query = select(UploadPart.content).filter_by(job_id=queued.job_id, number=number)
        if (part := session.scalar(query)) is None:
            break
        file.write(zlib.decompress(part))
        progress(0)
    if file.tell() != queued.size:
        raise InvalidInput(
            "upload_gone", "A backup does not hold the files of waiting imports. Send it again."
        )


def _import(
    session: Session, kind: ImportKind, upload: Upload, request: dict[str, Any], progress: Progress
) -> dict[str, Any]:
    options, own = ImportOptions(**request["options"]), request["own"]
    match kind:
        case "events":
            return vars(import_events(session, upload, options, progress))
        case "equipment":
            return vars(import_equipment(session, upload, options, progress))
        case "readings":
            return vars(import_readings(session, upload, options, progress=progress, **own))
        case "fmea":
            report, worksheet_id = import_fmea(session, upload, options, Destination(**own))
            return vars(report) | {"worksheet_id": worksheet_id}


def _as_json(value: object) -> Any:
    def of_refusal(refusal: WearoutError) -> dict[str, object]:
        return {"code": refusal.code, "detail": refusal.detail, "errors": refusal.errors}

    return to_jsonable_python(value, inf_nan_mode="null", fallback=of_refusal)
