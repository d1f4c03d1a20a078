"""A ward as schema 0001 stored it. It uses none of the service's code, so it stays as it is for good."""

import hashlib
import io
import json

import numpy as np
from sqlalchemy import text

TOKEN = "token_from-the-first-release"
NOW = 1_772_460_000_000  # 2026-03-02T14:00:00Z
HOUR = 3_600_000


def _row(columns, *values):
    return dict(zip(columns.split(), values, strict=True))


def _rows(columns, *rows):
    return [_row(columns, *values) for values in rows]


def _draws():
    header = {"version": 1, "family": "exp", "chains": 1, "labels": {}}
    draws = {"draws.mu": [0.02], "draws.alpha": [0.9], "draws.beta": [0.4]}
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **draws)
    return buffer.getvalue()


_POLICY = {
    "rules": [{"level": "high", "measure": "p_onset", "horizon_min": 5, "raise_at": 0.4, "clear_at": 0.2}],
    "clear_after_s": 60,
    "escalate_after_s": 120,
}
_IMPORT = {"ward": "main", "files": ["old.csv"], "sessions": 1, "episodes": 2}

# In an order that the foreign keys allow.
TABLES = {
    "wards": _rows("id name policy", ("east", "Östra's wing", _POLICY)),
    "ward_counters": _rows("ward seq", ("east", 1)),
    "patient_policies": _rows("ward patient_id policy", ("east", "P09", _POLICY)),
    "accounts": _rows(
        "id kind name role wards secret_hash created_at revoked_at",
        (
            101,
            "token",
            "old admin",
            "admin",
            [],
            hashlib.sha256(TOKEN.encode()).hexdigest(),
            NOW - HOUR,
            None,
        ),
        (102, "user", "kim", "observer", ["east"], "a hash", NOW - HOUR, NOW),
    ),
    "logins": _rows("cookie_hash account_id expires_at", ("a cookie's hash", 101, NOW + HOUR)),
    "login_attempts": _rows("name_hash failures last_at", ("a name's hash", 2, NOW)),
    "setup_codes": _rows("code_hash", ("a code's hash",)),
    "models": _rows(
        "key id family source created_at created_by seed fingerprint diagnostics fitted_sessions draws",
        (101, "exp-old", "exp", "fitted", NOW - HOUR, "kim", 7, "f", {"converged": True}, [101], _draws()),
    ),
    "active_model": _rows("slot model_id activated_at", (1, "exp-old", NOW - HOUR)),
    "jobs": _rows(
        "key id kind params state progress attempts created_at created_by finished_at model_id activated",
        (
            101,
            "j1",
            "refresh",
            {"family": "exp"},
            "succeeded",
            1.0,
            1,
            NOW - HOUR,
            "kim",
            NOW,
            "exp-old",
            True,
        ),
    ),
    "workers": _rows("id seen_at", ("w1", NOW)),
    "imports": _rows("id created_at created_by summary", (101, NOW - HOUR, "kim", _IMPORT)),
    "sessions": [
        _row("key id name patient_id ward started_at ended_at import_id last_contact_at next_check_at", *own)
        | _row("start_known abandoned revision rewritten_revision ongoing_episodes", True, False, 2, 2, 0)
        | _row("last_episode_at stored_episodes", own[5] + 60_000, 2)
        for own in [
            (101, "past", "P01-01", "P01", "main", NOW - 9 * HOUR, NOW - 8 * HOUR, 101, None, None),
            (102, "open", "open", "Zoë", "east", NOW - 60_000, None, None, NOW, NOW + 1000),
        ]
    ],
    "episodes": _rows(
        "key session_key id behavior at ended_at ongoing retracted_at revision as_posted",
        (101, 101, "1", "ED", NOW - 9 * HOUR, NOW - 9 * HOUR + 4750, False, None, 1, None),
        (102, 101, "2", "ATO", NOW - 9 * HOUR + 60_000, None, False, None, 2, None),
        (103, 102, "e1", "SIB", NOW - 9000, None, False, NOW, 1, f"SIB {NOW - 9000} None False"),
        (104, 102, "e2", "SIB", NOW, None, False, None, 2, f"SIB {NOW} None False"),
    ),
    "alerts": _rows(
        "key id session_key kind level state explanation raised_at asked_at",
        (101, "a1", 102, "risk", "high", "open", "The chance reached 59%.", NOW, NOW),
    ),
    "alert_events": _rows(
        "ward seq alert_id type reason at alert evidence",
        (
            "east",
            1,
            "a1",
            "alert.raised",
            "risk",
            NOW,
            {"id": "a1", "patient_id": "Zoë"},
            {"policy": _POLICY},
        ),
    ),
    "audit_log": _rows(
        "id at actor account_id action ward patient_id subject detail",
        (101, NOW, "kim", 102, "episode.recorded", "east", "Zoë", "open", {"episode": {"id": "e2"}}),
    ),
}


def populate(tx):
    for table, rows in TABLES.items():
        for row in rows:
            columns, places = ", ".join(f'"{name}"' for name in row), ", ".join(f":{name}" for name in row)
            values = {k: json.dumps(v) if isinstance(v, dict | list) else v for k, v in row.items()}
            tx.execute(text(f"INSERT INTO {table} ({columns}) VALUES ({places})"), values)
