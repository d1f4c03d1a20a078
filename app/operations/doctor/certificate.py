"""Connects to the service's public address as a tablet would."""

import socket
import ssl
import time
from typing import Any
from urllib.parse import urlsplit

from app.clock import SECOND
from app.operations.doctor.findings import Finding, failing, fine, span, warning

_WAIT_S = 3
_RENEW_WITHIN_S = 14 * 86_400
# OpenSSL's codes for a chain that ends at an authority which this machine does not know.
_UNKNOWN_AUTHORITY = (18, 19, 20, 21)
_NEEDS_HTTPS = "Tablets need HTTPS to work offline and to stay awake, and phones need it for alerts."


def check_certificate(public_url: str | None) -> Finding:
    if public_url is None:
        advice = f"Set WARDCAST_PUBLIC_URL to the address that staff use. {_NEEDS_HTTPS}"
        return warning("certificate", "It was not checked, as the service's address is not known.", advice)
    address = urlsplit(public_url)
    if address.scheme != "https":
        advice = f"Serve it through a proxy with HTTPS, or with --tls-cert. {_NEEDS_HTTPS}"
        return warning("certificate", f"{public_url} is not HTTPS.", advice)
    try:
        certificate = _fetch(str(address.hostname), address.port or 443)
    except ssl.SSLCertVerificationError as error:
        if error.verify_code in _UNKNOWN_AUTHORITY:
            advice = (
                "Install that authority's certificate on every device. Name it in SSL_CERT_FILE to check on."
            )
            return warning("certificate", "It is from an authority that this machine does not trust.", advice)
        found = f"Browsers will refuse it: {error.verify_message.rstrip('.')}."
        return failing("certificate", found, f"Get a current certificate for {address.hostname}.")
    except (OSError, ValueError) as error:
        found = f"It was not checked, as {public_url} does not answer from here: {error}."
        return warning("certificate", found, "Check WARDCAST_PUBLIC_URL, the proxy and the firewall.")
    start, end = (ssl.cert_time_to_seconds(certificate[name]) for name in ("notBefore", "notAfter"))
    left = end - time.time()
    found = f"It is trusted, and valid for another {span(left * SECOND)}."
    # Caddy's own certificates last only hours, and are renewed with a third of their time left.
    if left < min(_RENEW_WITHIN_S, (end - start) / 4):
        return warning("certificate", found, "Renew it.")
    return fine("certificate", found)


def _fetch(host: str, port: int) -> dict[str, Any]:
    with (
        socket.create_connection((host, port), _WAIT_S) as plain,
        ssl.create_default_context().wrap_socket(plain, server_hostname=host) as secured,
    ):
        return secured.getpeercert() or {}
