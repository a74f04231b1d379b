"""The baseline for reading one record: a FastAPI route with one ORM select, and nothing else."""

import os
import socket

import uvicorn
from fastapi import FastAPI
from sqlalchemy import create_engine
from sqlalchemy.orm import Session

from app.db.database import POOL_SIZE
from app.db.schema import load_metadata
from app.db.tables.equipment import Equipment

load_metadata()
engine = create_engine(os.environ["WEAROUT_DATABASE_URL"], pool_size=POOL_SIZE, max_overflow=0)
app = FastAPI()


@app.get("/v1/equipment/{id}")
def read_equipment(id: int) -> dict[str, int | str | None]:
    with Session(engine) as session:
        found = session.get_one(Equipment, id)
        return {"id": found.id, "tag": found.tag, "name": found.name, "type": found.type}


if __name__ == "__main__":
    listener = socket.create_server(("127.0.0.1", 0))
    print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error")).run(sockets=[listener])
