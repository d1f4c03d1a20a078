from fastapi import APIRouter

from app.access.guards import Viewer
from app.board.state import Board, read_ward
from app.services import AppServices
from app.wards.store import require_ward

router = APIRouter(tags=["wards"])


@router.get("/v1/wards/{ward}/board")
def read_board(ward: str, caller: Viewer, services: AppServices) -> Board:
    caller.require_ward(ward)
    with services.db.read() as tx:
        require_ward(tx, ward)
        state = read_ward(tx, services.forecaster, ward)
    return state.board()
