"""Helpers for tests that record context."""

import uuid

from tests.support.ward import ok


def take_starter_set(ward):
    return ok(ward.api.post("/v1/vocabulary/starter"))["items"]


def post_context(ward, name, patient="P01", **fields):
    body = {"id": uuid.uuid4().hex, "name": name} | fields
    return ward.api.post(f"/v1/patients/{patient}/context", json=body)


def note(ward, name, patient="P01", **fields):
    return ok(post_context(ward, name, patient, **fields), 201)


def context_of(ward, patient="P01", **query):
    return ok(ward.api.get(f"/v1/patients/{patient}/context", params=query))["items"]


def names(items):
    return [item and item["name"] for item in items]
