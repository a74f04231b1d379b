from fastapi import APIRouter

from app.api.rul import models, predictions, rules, simulation

router = APIRouter(prefix="/rul", tags=["rul"])
for part in (models, predictions, rules, simulation):
    router.include_router(part.router)
