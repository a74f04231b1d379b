"""Failure mode and effects analysis."""

from fastapi import APIRouter

from app.api.fmea import importing, rule_bases, scoring, worksheets

router = APIRouter(tags=["fmea"])
for module in (scoring, worksheets, importing, rule_bases):
    router.include_router(module.router)
