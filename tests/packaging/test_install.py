"""Wardcast works when installed away from its checkout."""

import shutil

import httpx
import pytest

from tests.support.commands import Wardcast
from tests.support.native_files import write_small_cohort

pytestmark = pytest.mark.slow

RESEARCH = """
import sys
import inference

def chance(model):
    forecast = inference.forecast(model, [5, 20, 27, 28, 29, 29.5], at=30, horizons=[5])
    return forecast.horizons[0].p_onset.median

sessions = [inference.session([5, 20, 27.5], duration=60, patient=f"P0{n}") for n in range(1, 5)]
published = chance(inference.published())
print("jax" in sys.modules, f"{published:.3f}")
print(0 < chance(inference.fit(sessions, family="exp")) < published)
print(inference.__file__.startswith(sys.prefix))
"""


def wheel(installation, source):
    # By way of the source distribution, so that one is checked too.
    installation.run(["python", "-m", "build", "--no-isolation", "--outdir", source / "dist"], source)
    return next((source / "dist").glob("*.whl"))


def git_url(installation, source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Copy"]):
        installation.run(["git", *command], source)
    return f"git+{source.as_uri()}"


@pytest.mark.extended
@pytest.mark.parametrize("package", [wheel, git_url])
def test_serve_and_fit(installation, source, package, tmp_path):
    installation.run(["python", "-m", "pip", "install", package(installation, source)], tmp_path)
    shutil.rmtree(source)
    home = {"HOME": str(tmp_path), "XDG_DATA_HOME": ""}
    wardcast = Wardcast("", tmp_path, [installation.bin / "wardcast"], **installation.environment, **home)

    with wardcast.serving() as server:
        assert "wardcast token create" in (tmp_path / "log").read_text()
        wardcast("simulate", "simulated.csv")
        wardcast("import", write_small_cohort(tmp_path / "history.csv"))
        fitted = wardcast.json("fit", "--activate")
        headers = {
            "Authorization": f"Bearer {wardcast('token', 'create', 'wall', '--role', 'viewer').strip()}"
        }
        with httpx.Client(base_url=server.url, headers=headers, trust_env=False) as api:
            assert api.get("/v1/model").json()["id"] == fitted["id"]
            assert "<title>" in api.get("/").text
    if package is wheel:
        python = Wardcast("", tmp_path, [installation.bin / "python"], **installation.environment, **home)
        assert python("-c", RESEARCH).split() == ["False", "0.850", "True", "True"]
    assert len(list(tmp_path.rglob("wardcast/wardcast.db"))) == 1
