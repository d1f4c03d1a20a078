import subprocess
import sys

import arviz
import numpy as np
import pytest

from app.errors import InvalidInput
from app.exports.netcdf import read_posterior, write_posterior
from inference.families import FAMILIES
from inference.posterior import Posterior, published_posterior
from tests.inference.cohorts import example


def test_arviz_opens_the_export_with_its_chains(tmp_path):
    posterior = Posterior("exp", published_posterior().draws, chains=4)
    write_posterior(posterior, tmp_path / "a.nc")
    opened = arviz.from_netcdf(tmp_path / "a.nc").posterior
    assert dict(opened.sizes) == {"chain": 4, "draw": 250}
    np.testing.assert_array_equal(opened["beta"].sel(chain=1), posterior.draws["beta"][250:500])
    assert read_posterior(tmp_path / "a.nc").to_bytes() == posterior.to_bytes()


def from_arviz(path, **draws):
    arviz.from_dict(posterior={name: np.full((2, 5), value) for name, value in draws.items()}).to_netcdf(path)
    return read_posterior(path)


@pytest.mark.parametrize(
    ("family", "draws"),
    [
        ("poisson", {"mu": 0.1}),
        ("nhpp", {"alpha": 0.1, "k": 0.9}),
        ("exp", {"mu": 0.1, "alpha": 0.5, "beta": 1.0, "half_life": 0.7}),
        ("exp2", {"mu": 0.1, "alpha0": 0.5, "beta0": 1.0, "alpha1": 0.1, "beta1": 0.1, "c": 0.1}),
        ("powerlaw", {"mu": 0.1, "k": 0.5, "c": 1.0, "p": 1.5}),
    ],
)
def test_family_of_a_file_from_arviz_is_told_by_its_parameters(tmp_path, family, draws):
    posterior = from_arviz(tmp_path / "a.nc", **draws)
    assert (posterior.family, posterior.chains, posterior.size) == (family, 2, 10)


@pytest.mark.parametrize(
    ("draws", "cause"),
    [
        ({"mu": 0.1, "alpha": 0.5}, "one model family"),
        ({"mu": -1.0}, "mu must be"),
        ({"mu": np.nan}, "mu must"),
    ],
)
def test_unusable_draws_are_refused(tmp_path, draws, cause):
    with pytest.raises(InvalidInput, match=cause):
        from_arviz(tmp_path / "a.nc", **draws)


def test_truncated_file_is_refused(tmp_path):
    path = tmp_path / "a.nc"
    write_posterior(published_posterior(), path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InvalidInput, match="damaged"):
        read_posterior(path)


def test_netcdf_needs_neither_jax_nor_arviz():
    code = "import sys, app.exports.netcdf; print({'jax', 'arviz', 'xarray'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("patients", [("007", "Zoë"), ()])
def test_patients_keep_their_labels(tmp_path, patients):
    own = {name: np.full((4, len(patients)), 0.5) for name in ("patient_mu", "patient_alpha")}
    labels = {"patient": patients, "session": tuple(f"{patient}-1" for patient in patients)}
    posterior = Posterior("personal", {**example("personal", 4).draws, **own}, 2, labels)
    write_posterior(posterior, tmp_path / "a.nc")
    assert tuple(arviz.from_netcdf(tmp_path / "a.nc").posterior["patient_mu"].patient.values) == patients
    again = read_posterior(tmp_path / "a.nc")
    assert again.labels == labels
    np.testing.assert_equal(again.draws, posterior.draws)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_loads_as_it_was_exported(tmp_path, family):
    write_posterior(example(family, 4), tmp_path / "a.nc")
    again = read_posterior(tmp_path / "a.nc")
    assert again.family == family
    np.testing.assert_equal(again.draws, example(family, 4).draws)
