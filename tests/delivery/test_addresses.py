"""Which addresses a channel or a phone may have. Nothing here is sent."""

import inspect
import re

import pytest

from app.channels import addresses
from app.phones.schemas import PushSettings
from app.phones.settings import allows

SLACK = "T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ"
MAIL = "mailtos://kim:hunter2@mail.ward.test?to=nurse@ward.test"


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        (f"slack://{SLACK}", "slack://…"),
        (f"https://hooks.slack.com/services/{SLACK}", "slack://…"),
        ("workflows://teams.ward.test:443/abc123/hunter2", "workflows://teams.ward.test/…"),
        ("ntfy://secret-topic", "ntfy://…"),
        ("NTFYS://tk_hunter2@ntfy.ward.test/secret-topic", "ntfys://ntfy.ward.test/…"),
        ("pagerduty://routing@hunter2", "pagerduty://…"),
        (MAIL, "mailtos://mail.ward.test/…"),
        (f"twilio://AC{'a' * 32}:hunter2@15555550100/15555550101", "twilio://…"),
    ],
)
def test_an_address_is_shown_without_its_keys(url, shown):
    assert addresses.describe(url).shown == shown


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        *(
            (f"{scheme}://", "not allowed")
            for scheme in ("syslog", "dbus", "gnome", "windows", "macosx", "file")
        ),
        *((f"{scheme}://localhost/x", "not allowed") for scheme in ("rsyslog", "cups", "vapid", "fcm")),
        (f"slack://{SLACK}?template=card.json", "`template`"),
        (f"slack://{SLACK}?image=no;%54emplate=card.json", "`template`"),
        (f"https://hooks.slack.com/services/{SLACK}?template=card.json", "`template`"),
        ("workflows://teams.ward.test/abc123/hunter2?template=card.json", "`template`"),
        (f"{MAIL}&pgp=sign&pgpprv=key.asc", "`pgp`"),
        (f"{MAIL}&wkd=yes", "`wkd`"),
        ("https://pager.ward.test/hunter2", "add a webhook"),
        ("slack://hunter2", "not a whole slack"),
        ("mailto://127.0.0.1?from=wardcast@ward.test&to=hunter2", "no valid recipient"),
        (f"twilio://AC{'a' * 32}:hunter2@15555550100/123", "no valid recipient"),
        ("ntfy://one ntfy://two", "one address"),
        ("nurse@ward.test", "must be an Apprise URL"),
        ("ntfy://hunter2\n", "control characters"),
    ],
)
def test_an_address_that_is_unsafe_or_unusable_is_refused_without_being_quoted(url, cause):
    with pytest.raises(ValueError, match=cause) as refused:
        addresses.load(url)
    assert "hunter2" not in str(refused.value)


def test_no_allowed_service_has_another_way_to_the_servers_files_or_programs():
    """A new version of Apprise that fails this needs a look at the service that it names."""
    for scheme in addresses._SCHEMES:
        plugin = addresses._apprise().plugins.N_MGR[scheme]
        source = inspect.getsource(inspect.getmodule(plugin))
        assert not re.search(r"subprocess|ApprisePEM|os\.system", source), scheme
        assert set(re.findall(r"self\.(\w+) = AppriseAttachment\(", source)) <= {"template"}, scheme


@pytest.mark.parametrize(
    ("endpoint", "allowed"),
    [
        ("https://push.test/a", True),
        ("https://push.test:443/a", True),
        ("https://eu.web.notify.test/a?token=b", True),
        ("http://push.test/a", False),
        ("https://push.test:8443/a", False),
        ("https://eu.notify.test:8443/a", False),
        ("https://otherpush.test/a", False),
        ("https://othernotify.test/a", False),
        ("https://push.test.other.test/a", False),
        ("https://push.test@other.test/a", False),
        ("https://other.test/.notify.test/", False),
        ("https://other.test\\.notify.test/", False),
    ],
)
def test_a_push_address_must_be_https_at_a_listed_service(endpoint, allowed):
    listed = PushSettings(services=["push.test", "*.notify.test"], include_patient_id=False)
    assert allows(listed, endpoint) is allowed
