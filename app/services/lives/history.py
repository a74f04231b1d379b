"""The one loader of equipment's history."""

from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.methods.arrays import Flags, Floats, greatest
from app.methods.history.changeouts import with_changeouts
from app.methods.history.history import History, build_history
from app.methods.history.records import Records, Register
from app.services.lives.columns import (
    load_log,
    load_meter_readings,
    load_prices,
    load_register,
    load_spellings,
)
from app.services.readings import last_read_at


def load_history(
    session: Session, selected: ColumnElement[bool], as_of: datetime | None = None
) -> History:
    """`selected` is a condition on `Equipment`; `as_of` is now by default."""
    return history_at(session, load_records(session, selected), as_of)


def load_records(
    session: Session, selected: ColumnElement[bool], with_orders: bool = True
) -> Records:
    """Without `with_orders`, events lack their ids and wordings, which saves time and memory."""
    register = load_register(session, selected)
    log, components, modes, positions, respelt, wordings = load_log(session, register, with_orders)
    return Records(
        register,
        log,
        components,
        modes,
        load_meter_readings(session, register),
        load_spellings(session, register, components, respelt),
        positions,
        wordings,
        load_prices(session, register, components),
    )


def history_at(session: Session, records: Records, as_of: datetime | None = None) -> History:
    booked = booked_history_at(session, records, as_of)
    weighed = with_changeouts(booked, records)
    return booked if weighed is booked else replace(weighed, booked=booked)


def booked_history_at(session: Session, records: Records, as_of: datetime | None = None) -> History:
    """Every order counts as it was booked, unless a file, a person or a setting says otherwise."""
    return build_history(records, as_of, partial(_last_read_at, session, records.register))


def _last_read_at(session: Session, register: Register, wanted: Flags, as_of: datetime) -> Floats:
    read = last_read_at(session, register.ids[wanted].tolist(), as_of)
    rows = register.rows_of(np.array(list(read), dtype=np.int64))
    return greatest(rows, np.array([at.timestamp() for at in read.values()]), len(register.ids))
