"""The parts in work-order text."""

from fastapi import APIRouter

from app.api.text import overview, reading, teaching

router = APIRouter(tags=["text"])
for part in (overview, teaching, reading):
    router.include_router(part.router, prefix="/text")
