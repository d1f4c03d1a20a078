import time

from app.access.guards import Viewer
from app.board.state import Board, read_ward
from app.http.routing import Router
from app.services import AppServices
from app.wards.store import require_ward

router = Router(tags=["wards"])
_GIVE_WAY_S = 0.25  # in all, to writes that may be raising an alert


@router.get("/v1/wards/{ward}/board")
def read_board(ward: str, caller: Viewer, services: AppServices) -> Board:
    caller.require_ward(ward)
    with services.db.read() as tx:
        require_ward(tx, ward)
        state = read_ward(tx, services.forecaster, ward)
    for outlook in state.outlooks:
        services.heard.add_to(outlook.session)
    give_way_until = time.monotonic() + _GIVE_WAY_S
    return state.board(lambda: services.db.wait_for_lull(give_way_until - time.monotonic()))
