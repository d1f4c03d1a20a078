"""Which Apprise URLs a channel may have.

Apprise can also write to the server's desktop and log, and read its files. So services are allowed by name,
and a later version's new ones are refused until they have been looked at.
"""

import re
import warnings
from functools import cache
from typing import Any, NamedTuple

from app.channels import causes

_SCHEMES = frozenset(
    {
        # Chat
        *("workflow", "workflows", "slack", "gchat", "mmost", "mmosts", "rocket", "rockets"),
        *("wxteams", "webex", "zulip", "tgram", "telegram", "signal", "signals"),
        # Notification apps
        *("ntfy", "ntfys", "gotify", "gotifys", "pover"),
        # On call
        *("pagerduty", "goalert", "goalerts", "ilert"),
        # E-mail
        *("mailto", "mailtos", "o365", "azure", "ses", "sendgrid", "mailgun"),
        # SMS
        *("twilio", "vonage", "nexmo", "sns", "acs", "clicksend", "clickatell", "msgbird", "plivo"),
        *("sinch", "telnyx", "infobip", "bulksms", "smseagle", "smseagles", "teltonika", "teltonikas"),
        # Gateways to anything else
        *("json", "jsons", "form", "forms", "xml", "xmls", "apprise", "apprises"),
    }
)
# Each makes Apprise read a file, or fetch one.
_FILE_OPTIONS = ("template", "attach", "pgp", "wkd")
# Apprise drops a recipient that it cannot read, and would say so only at the first alert.
_RECIPIENTS = {"target_email", "target_phone"}
HIDDEN = "…"
_ALLOWED = "Use Teams, Slack, ntfy, PagerDuty, e-mail, SMS or another service listed in docs/webhooks.md"


class Address(NamedTuple):
    service: str
    shown: str  # a key can be anywhere in a URL, so this keeps only the scheme and a server's name


def describe(url: str) -> Address:
    plugin = load(url)
    scheme = _parse(url)["schema"]
    server = plugin.host if "host" in plugin.template_tokens else None
    return Address(str(plugin.service_name), f"{scheme}://{f'{server}/' if server else ''}{HIDDEN}")


def load(url: str) -> Any:
    """Apprise's sender for the URL. A ValueError says why there is none, without quoting the URL."""
    apprise, parsed = _apprise(), _parse(url)
    asset = apprise.AppriseAsset(
        app_id="Wardcast",
        app_desc="Wardcast",
        # Or a message would make its reader fetch Apprise's icons from the internet.
        image_url_mask="",
        image_url_logo="",
        pgp_autogen=False,
        pem_autogen=False,
    )
    plugin = apprise.Apprise.instantiate(parsed, asset=asset)
    if plugin is None:
        raise ValueError(
            f"is not a whole {parsed['schema']}:// address: check its keys, recipients and options"
        )
    if not getattr(plugin, "targets", True) and plugin.template_tokens.keys() & _RECIPIENTS:
        raise ValueError("names no valid recipient")
    return plugin


def _parse(url: str) -> dict[str, Any]:
    if not url.isprintable() or url != url.strip():
        raise ValueError("must not contain control characters, or begin or end with a space")
    if re.search(r"[\s,]\w+://", url):
        raise ValueError("must be one address: add a channel for each")
    if HIDDEN in url:
        raise ValueError("is an address as it is shown, without its keys: give the whole one")
    scheme, separator, _ = url.lower().partition("://")
    if not separator:
        raise ValueError("must be an Apprise URL, such as ntfys://ntfy.example.org/ward")
    # Apprise also knows the https:// addresses that Teams, Slack and some others hand out.
    native = scheme in ("http", "https")
    if not native and scheme not in _SCHEMES:
        raise ValueError(f"has a scheme that is not allowed. {_ALLOWED}")
    apprise = _apprise()
    try:
        parsed: dict[str, Any] | None = apprise.plugins.url_to_dict(url)
    except Exception:  # its parsers let many kinds through
        parsed = None
    if native and (not parsed or parsed["schema"] not in _SCHEMES):
        raise ValueError(
            "is not the address of an allowed service. For a receiver of your own, add a webhook"
        )
    if not parsed:
        raise ValueError(f"is not a {scheme}:// address that Apprise can read")
    for option in _FILE_OPTIONS:
        if any(name.strip().lower().startswith(option) for name in parsed.get("qsd", {})):
            raise ValueError(f"must not have the option `{option}`, which makes the server read a file")
    return parsed


@cache
def _apprise() -> Any:
    """Loaded when first needed, because it is slow to import."""
    import apprise

    causes.take_over_the_log()
    warnings.filterwarnings("ignore", "'imghdr' is deprecated")  # it has a stand-in for when that is gone
    apprise.plugins.N_MGR.load_modules()  # type: ignore[no-untyped-call]
    return apprise
