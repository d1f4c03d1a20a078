"""Schemathesis hooks. They swap in ids that exist, so that requests get past 404, and keep a run harmless."""

import json
import os
import random
import re

import schemathesis

_WORLD = json.loads(os.environ["FUZZ_WORLD"])
_random = random.Random(0)


@schemathesis.hook
def before_call(_context, case, _kwargs):
    parameters = case.path_parameters or {}
    real = _random.random() < 0.7
    for collection, name in re.findall(r"([^/]+)/\{(\w+)\}", case.operation.path):
        if real and collection in _WORLD["ids"]:
            parameters[name] = _random.choice(_WORLD["ids"][collection])
        if collection == "tokens" and _WORLD["own_token"] in str(parameters.get(name)):
            parameters[name] = _WORLD["ids"]["tokens"][0]
    for values in (case.query, case.body):
        if isinstance(values, dict):
            _swap_fields(values, real)


def _swap_fields(values, real):
    for field, collection in (("ward", "wards"), ("patient_id", "patients"), ("model_id", "models")):
        if real and field in values and _random.random() < 0.7:
            values[field] = _random.choice(_WORLD["ids"][collection])
    if real and "confirm" in values:
        values["confirm"] = values.get("patient_id")
    if isinstance(values.get("url"), str):
        values["url"] = _WORLD["receiver"]
