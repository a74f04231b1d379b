"""The service function that does each kind of job: `(session, progress, **arguments)`.

They are named rather than imported, so that an idle worker does not hold torch in memory.
"""

HANDLERS = {
    "rul.train": "app.services.rul.training:train_model",
    "rul.retune": "app.services.rul.training:retune_model",
    "inspections.surrogate": "app.services.inspections.surrogate:train_surrogate",
    "imports.events": "app.services.import_jobs:run_import_job",
    "imports.equipment": "app.services.import_jobs:run_import_job",
    "imports.readings": "app.services.import_jobs:run_import_job",
    "imports.fmea": "app.services.import_jobs:run_import_job",
}
