from fastapi import APIRouter

router = APIRouter(tags=["work packages"])
