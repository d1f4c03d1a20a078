import io
import json

import numpy as np
import pytest

from inference.families import FAMILIES
from inference.posterior import InvalidPosterior, Posterior, parse_posterior, published_posterior, summarize
from tests.inference.cohorts import EXAMPLES, example


def document(family="exp", **changes):
    return {"family": family, "draws": {name: [value] for name, value in EXAMPLES[family].items()} | changes}


def archive(header, **arrays):
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    return buffer.getvalue()


@pytest.mark.parametrize("family", FAMILIES)
def test_one_draw_is_enough(family):
    one = example(family)
    draws = {name: values.tolist() for name, values in one.draws.items()}
    labels = {axis: list(names) for axis, names in one.labels.items()}
    posterior = parse_posterior({"family": family, "draws": draws, "labels": labels})
    summary = summarize(posterior)
    for name, value in EXAMPLES[family].items():
        if FAMILIES[family].parameters[name].axis:
            assert posterior.draws[name].tolist() == [[value]]
        else:
            assert summary[name] == {"mean": value, "sd": 0.0, "q05": value, "median": value, "q95": value}


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ([], "a model is an object"),
        ({"family": "exp"}, "a model is an object"),
        ({"family": ["exp"], "draws": {}}, "family must be one of"),
        ({"family": "hawkes\n", "draws": {}}, "family must be one of"),
        ({"family": "exp", "draws": {"mu": [1]}}, "needs draws of alpha, beta"),
        (document(gamma=[1]), "no parameter 'gamma'"),
        (document(beta=[1, 2]), "beta has 2 draws, but mu has 1"),
        (document(mu=[], alpha=[], beta=[]), "no draws"),
        (document(mu=0.1), "mu must be a list"),
        (document(mu=["0.1"]), "mu must be a list"),
        (document(mu=[True]), "mu must be a list"),
        (document(mu=[None]), "mu must be a list"),
        (document(mu=[[0.1]]), "mu must be a list"),
        (document(mu=[[0.1], [0.1, 0.2]]), "mu must be a list"),
        (document(mu=[10**400]), "mu must be a list"),
        (document(mu=[float("nan")]), "draw 1 is nan"),
        (document(mu=[float("inf")]), "draw 1 is inf"),
        (document(mu=[0]), "above 0"),
        (document(alpha=[-0.1]), "at least 0"),
        (document("exp2", beta1=[2.0]), "beta1 must be below beta0"),
        (document("powerlaw", p=[1.0]), "above 1"),
        (document("powerlaw", p=[500.0]), "cannot be served to within 0.1%"),
        (document("personal", alpha=[1.0]), "alpha must be"),
        (document("personal", patient_mu=[[0.1]], patient_alpha=[[0.5]]), "for each patient in labels"),
        (document("personal", patient_mu=[[0.1]]) | {"labels": {"patient": ["A"]}}, "given together"),
        (document() | {"labels": {"patient": ["A", "A"]}}, "distinct ids"),
    ],
)
def test_a_bad_model_is_refused_in_one_line(bad, cause):
    with pytest.raises(InvalidPosterior, match=cause) as refusal:
        parse_posterior(bad)
    assert "\n" not in str(refusal.value)


def test_stored_draws_come_back_exactly():
    draws = {**example("personal", 4).draws, "patient_mu": np.arange(8.0).reshape(4, 2) / 7}
    stored = Posterior("personal", draws, chains=2, labels={"patient": ("Zoë", '"B",\n')})
    loaded = Posterior.from_bytes(stored.to_bytes())
    assert (loaded.family, loaded.chains, loaded.labels) == ("personal", 2, stored.labels)
    assert list(loaded.draws) == list(draws)
    np.testing.assert_equal(loaded.draws, draws)


def test_the_first_stored_format_stays_readable():
    header = {"version": 1, "family": "poisson", "chains": 1, "labels": {}}
    assert Posterior.from_bytes(archive(header, **{"draws.mu": [0.25]})).draws["mu"].tolist() == [0.25]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"not an archive",
        example("exp").to_bytes()[:-40],
        archive({"version": 2}),
        archive(
            {"version": 1, "family": "poisson", "chains": 1, "labels": {}}, **{"draws.mu": np.array([{}])}
        ),
    ],
    ids=["empty", "text", "cut short", "newer", "pickled"],
)
def test_unreadable_stored_draws_are_refused(content):
    with pytest.raises(InvalidPosterior, match="cannot be read"):
        Posterior.from_bytes(content)


def test_thinning_takes_evenly_from_every_chain():
    thinned = Posterior("poisson", {"mu": np.arange(12.0)}, chains=2).thinned(4)
    assert (thinned.draws["mu"].tolist(), thinned.chains) == ([0, 3, 6, 9], 2)


def test_the_published_model_has_the_papers_moments():
    table = {"mu": (0.022933, 0.001083), "alpha": (0.896698, 0.014693), "beta": (0.362831, 0.013994)}
    published = published_posterior()
    for name, row in summarize(published).items():
        assert (row["mean"], row["sd"]) == pytest.approx(table[name])
    assert np.corrcoef(list(published.draws.values())) == pytest.approx(np.eye(3), abs=0.04)
    np.testing.assert_equal(published.draws, published_posterior().draws)
