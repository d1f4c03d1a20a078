"""One HTTP request to a receiver, which is trusted with nothing but the status of its answer."""

import ssl
from collections.abc import Collection, Mapping
from functools import cache

import httpx

from app import __version__
from app.delivery.interface import Outcome
from app.delivery.time_limit import within


def post(
    url: str,
    headers: Mapping[str, str],
    body: str | bytes,
    timeout_s: float,
    *,
    gone: Collection[int] = (httpx.codes.GONE,),
    through_proxy: bool = False,
) -> Outcome:
    """`gone` is the statuses that say that the address will never work again."""
    authorities = trusted_authorities()
    headers = {"user-agent": f"Wardcast/{__version__}", **headers}

    def exchange() -> Outcome:
        try:
            with (
                httpx.Client(verify=authorities, trust_env=through_proxy, timeout=timeout_s + 1) as client,
                client.stream("POST", url, content=body, headers=headers) as answer,
            ):
                status = answer.status_code  # the answer's body is never read
        except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
            return Outcome(_describe(error))
        if httpx.codes.is_success(status):
            return Outcome()
        note = ": redirects are not followed" if httpx.codes.is_redirect(status) else ""
        return Outcome(f"the receiver answered {status}{note}", gone=status in gone)

    return within(timeout_s, exchange)


@cache
def trusted_authorities() -> ssl.SSLContext:
    """The system's store, where a hospital's own authority is installed."""
    return ssl.create_default_context()


def _describe(error: BaseException) -> str:
    if isinstance(error, httpx.RemoteProtocolError):  # its words would quote the receiver
        return "the receiver closed the connection, or did not answer in HTTP"
    while cause := error.__cause__ or error.__context__:
        if isinstance(error, OSError) and error.errno:
            break
        error = cause
    if isinstance(error, ConnectionRefusedError):
        return "cannot reach the receiver: the connection was refused"
    return f"cannot reach the receiver: {str(error)[:200] or type(error).__name__}"
