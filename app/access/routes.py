from app.access import admin_routes, device_routes, login_routes, sso_routes
from app.http.routing import Router

router = Router()
router.include_router(login_routes.router)
router.include_router(sso_routes.router)
router.include_router(admin_routes.router)
router.include_router(device_routes.router)
