"""Single sign-on. A browser visits both routes as pages, so a failure leads to the login screen."""

import hmac
import logging
import threading
from collections.abc import Callable

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from app.access.hashing import new_secret
from app.access.login_routes import SIGN_ON, is_secure, start_login
from app.access.sso import users
from app.access.sso.provider import CALLBACK, Attempt, NotProven, Provider, ProviderAway
from app.errors import NotFound, Unavailable
from app.http.routing import Router
from app.services import AppServices, Services

router = Router(tags=["login"])
_log = logging.getLogger(__name__)
_ATTEMPT_COOKIE = "wardcast_sign_on"
_ATTEMPT_S = 15 * 60
# A slow provider is waited for on the threads that also record onsets, so only a few may wait.
_places_in_queue = threading.BoundedSemaphore(8)


@router.get(SIGN_ON, status_code=303, response_class=RedirectResponse)
def start_sign_on(request: Request, services: AppServices) -> Response:
    """Leads to the provider's login page."""

    def step(provider: Provider) -> Response:
        attempt = Attempt(new_secret("attempt"))
        response = RedirectResponse(provider.login_page(attempt), 303)
        secure = is_secure(request, services.settings)
        # Lax, as the browser comes back from another site.
        response.set_cookie(
            _ATTEMPT_COOKIE,
            attempt.secret,
            _ATTEMPT_S,
            path=CALLBACK,
            secure=secure,
            httponly=True,
            samesite="lax",
        )
        return response

    return _with_provider(services, step)


@router.get(CALLBACK, status_code=303, response_class=RedirectResponse)
def finish_sign_on(
    request: Request, services: AppServices, state: str = "", code: str = "", iss: str = "", error: str = ""
) -> Response:
    """The redirect address to register with the provider. It sets the login cookie."""

    def step(provider: Provider) -> Response:
        attempt = Attempt(request.cookies.get(_ATTEMPT_COOKIE, ""))
        if not attempt.secret or not hmac.compare_digest(state.encode(), attempt.state.encode()):
            raise NotProven("its state is not that of a sign-on which this browser began lately")
        if iss and iss != services.settings.oidc_issuer:
            raise NotProven(f"the answer is from another issuer, {iss[:200]!r}")
        if error or not code:
            raise NotProven(f"it answered {error[:200]!r}")
        tokens = provider.redeem(attempt, code)
        identity = provider.identify(tokens, attempt)
        with services.db.write() as tx:
            caller = users.sign_in(tx, services.settings, identity, tokens.get("refresh_token"))
        if caller is None:
            return _failed("no_access")
        response = RedirectResponse("/#/", 303)
        start_login(services, request, response, caller, device=False)
        return response

    response = _with_provider(services, step)
    response.delete_cookie(_ATTEMPT_COOKIE, path=CALLBACK)
    return response


def _with_provider(services: Services, step: Callable[[Provider], Response]) -> Response:
    if services.settings.oidc_issuer is None:
        raise NotFound("single sign-on is not set up: see WARDCAST_OIDC_ISSUER")
    if not _places_in_queue.acquire(blocking=False):
        return _failed("unavailable")
    try:
        return step(Provider(services.settings, services.db.clock))
    except (ProviderAway, Unavailable) as error:
        _log.warning("single sign-on is unavailable: %s", error)
        return _failed("unavailable")
    except NotProven as error:
        _log.warning("a sign-on from the provider was refused: %s", error)
        return _failed("refused")
    finally:
        _places_in_queue.release()


def _failed(reason: str) -> Response:
    """The screen has its own words for each reason, so a link cannot put words on it."""
    return RedirectResponse(f"/#sso={reason}", 303)
