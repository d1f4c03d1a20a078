from fastapi import APIRouter

from app.access import admin_routes, login_routes

router = APIRouter()
router.include_router(login_routes.router)
router.include_router(admin_routes.router)
