from fastapi import APIRouter

from app.context import entry_routes, vocabulary_routes

router = APIRouter()
router.include_router(vocabulary_routes.router)
router.include_router(entry_routes.router)
