from app.context import entry_routes, vocabulary_routes
from app.http.routing import Router

router = Router()
router.include_router(vocabulary_routes.router)
router.include_router(entry_routes.router)
