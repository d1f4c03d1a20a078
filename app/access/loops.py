"""What each replica does for access in the background."""

from app.access.contacts import Contacts
from app.access.sso.checks import check_due_users
from app.background import Loop
from app.db import Database
from app.settings import Settings


def access_loops(db: Database, settings: Settings, contacts: Contacts) -> list[Loop]:
    loops = [Loop("contacts", lambda: contacts.store(db), every_s=5)]
    if settings.oidc_issuer is not None:
        loops.append(Loop("sign-on", lambda: check_due_users(db, settings), every_s=1))
    return loops
