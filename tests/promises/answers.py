"""Asks a service the recorded questions, and compares its answers with those of the release."""

import csv
import io
import math


def ask(client, question):
    """`question` is a method, a URL and perhaps a body."""
    method, url, *body = question
    response = client.request(method, url, json=body[0] if body else None)
    if response.headers.get("content-type", "").startswith("text/csv"):
        return [response.status_code, list(csv.DictReader(io.StringIO(response.text.lstrip("\ufeff"))))]
    return [response.status_code, response.json() if response.is_success and response.content else None]


def differences(old, new, where=""):
    """An object may have gained fields. Nothing else may differ, but for rounding."""
    if isinstance(old, dict) and isinstance(new, dict):
        lost = [f"{where}.{name} is lost" for name in old if name not in new]
        kept = (name for name in old if name in new)
        return lost + [one for name in kept for one in differences(old[name], new[name], f"{where}.{name}")]
    if isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            return [f"{where} had {len(old)} items and has {len(new)}"]
        pairs = enumerate(zip(old, new, strict=True))
        return [one for index, pair in pairs for one in differences(*pair, f"{where}[{index}]")]
    if (
        isinstance(old, float)
        and isinstance(new, float)
        and math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9)
    ):
        return []
    return [] if old == new else [f"{where} was {old!r} and is {new!r}"]


def replayed_stream(stream):
    """The messages of a stream that starts from 0, up to and with its snapshot."""
    messages = [stream.receive()]
    while messages[-1]["type"] != "snapshot":
        messages.append(stream.receive())
    return messages


def sessions_of_tablet(client, patients):
    def listed(url, **query):
        return client.get(url, params=query).json()["items"]

    return [
        session | {"episodes": listed(f"/v1/sessions/{session['id']}/onsets", include_retracted=True)}
        for patient in patients
        for session in listed("/v1/sessions", patient_id=patient)
    ]
