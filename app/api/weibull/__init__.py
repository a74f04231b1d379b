from fastapi import APIRouter

from app.api.weibull import curves, fit, regression

router = APIRouter(prefix="/weibull", tags=["weibull"])
router.include_router(fit.router)
router.include_router(curves.router)
router.include_router(regression.router)
