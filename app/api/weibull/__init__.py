from fastapi import APIRouter

from app.api.weibull import curves, fit

router = APIRouter(prefix="/weibull", tags=["weibull"])
router.include_router(fit.router)
router.include_router(curves.router)
