"""Inspection planning: analyses of a system, stored systems and their loop, and surrogates."""

from fastapi import APIRouter

from app.api.inspections import analyses, loop, policy, surrogates, systems

router = APIRouter(prefix="/inspections", tags=["inspections"])
for part in (analyses, policy, systems, loop, surrogates):
    router.include_router(part.router)
