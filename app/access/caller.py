"""Roles, and the caller of a request."""

from dataclasses import dataclass
from typing import Literal, get_args

from sqlalchemy import ColumnElement, true

from app.audit.log import Actor
from app.errors import Forbidden

Role = Literal["viewer", "responder", "observer", "clinician", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
# A token of these roles does so little harm that its login never idles out.
DEVICE_ROLES: tuple[Role, ...] = ("viewer", "responder", "observer")


@dataclass(frozen=True)
class Caller:
    account_id: int
    name: str
    role: Role
    wards: tuple[str, ...]
    cookie_hash: str | None = None

    @property
    def actor(self) -> Actor:
        return Actor(self.name, self.account_id)

    def may_see(self, ward: str) -> bool:
        return self.role == "admin" or ward in self.wards

    def require_ward(self, ward: str) -> None:
        if not self.may_see(ward):
            raise Forbidden("this belongs to a ward that you have no access to")

    def require_role(self, role: Role) -> None:
        if ROLES.index(self.role) < ROLES.index(role):
            raise Forbidden(f"this needs the role {role}, and yours is {self.role}")

    def ward_filter(self, column: ColumnElement[str], ward: str | None = None) -> ColumnElement[bool]:
        """A condition for rows of `ward`, or without one, of every ward that the caller may see."""
        if ward is not None:
            self.require_ward(ward)
            return column == ward
        return true() if self.role == "admin" else column.in_(self.wards)
