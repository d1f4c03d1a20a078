import base64
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from defusedxml import ElementTree

from app.clock import HOUR
from app.errors import Conflict
from app.jobs import queue
from app.validation import report_job
from app.validation.findings import gather_findings
from app.validation.rendering import render_report
from app.validation.reports import ReportRequest
from app.validation.summary import summary_of
from app.validation.wording import share, span
from inference.evaluation import trial_fits
from inference.families import FAMILIES
from inference.fitting.fit import FitResult
from tests.inference.cohorts import example
from tests.support.cohorts import bursty_cohort, observed
from tests.support.commands import ROOT
from tests.support.waiting import wait_for
from tests.support.ward import ok, refusal
from tests.validation.history import store_cohort, store_fitted

ONLY_SQLITE = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
NO_FITS = {"compare": "none"}


def words(html):
    return re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.S)


def check_page(html):
    assert not re.search(r"\b(nan|inf|None)\b", words(html))
    assert not re.findall(r"""(?:src|href)="(?!data:|#)""", html), "it must be self-contained"
    captions = re.findall(r"<(?:fig)?caption>(.*?)</(?:fig)?caption>", html, flags=re.S)
    assert captions
    assert all('class="basis' in caption for caption in captions)
    for image in re.findall(r'base64,([^"]+)', html):
        assert ElementTree.fromstring(base64.b64decode(image)).tag.endswith("svg")


@pytest.mark.slow
@pytest.mark.extended
@ONLY_SQLITE
def test_every_family_is_compared_on_patients_that_its_fit_never_saw(db, monkeypatch):
    """The samplers have tests of their own, so here each fit gives fixed draws."""
    cohort = [replace(s, patient_id=f"<b>${s.patient_id}$") for s in bursty_cohort(12, patients=6)]
    store_cohort(db, cohort)
    store_fitted(db, example("personal", 120), [s.session_id for s in cohort])
    trained_on = {}

    def fit(training, family, **_):
        trained_on[family] = {session.patient_id for session in training}
        return FitResult(
            example(family, 120), {"mu": {"r_hat": 1.5 if family == "nhpp" else 1.0}}, 0, (), None, 0
        )

    monkeypatch.setattr(trial_fits, "fit", fit)
    monkeypatch.setattr("app.validation.findings.edge_effect", lambda *_: {})
    findings = gather_findings(db, ReportRequest(), lambda _: None, session="s3")
    assert list(findings.comparison.assessed) == list(FAMILIES)
    for family, result in findings.comparison.assessed.items():
        scored = {session.patient_id for session in result.evaluation.sessions}
        assert (len(scored), len(trained_on[family]), scored & trained_on[family]) == (3, 3, set())

    html = render_report(findings)
    check_page(html)
    table = html[html.index("Table 1") : html.index("Table 2")]
    assert all(f"<th>{family}</th>" in table for family in FAMILIES)
    assert "Held out" in table
    assert "the chains of a nhpp fit disagree" in html
    assert "Session s3 of patient &lt;b&gt;$P3$" in html
    assert "<b>" not in html
    beside_learner = html[html.index("Each family, fitted afresh") : html.index("Table 1")]
    assert all(f'<th scope="row">{name}</th>' in beside_learner for name in (*FAMILIES, "Generic learner"))


def plain_pages(html):
    return " ".join(words(html[: html.index('<section id="appendix">')]).split())


@pytest.mark.extended
@ONLY_SQLITE
def test_the_plain_pages_come_first_and_give_effects_as_associations(ward):
    ok(ward.api.put("/v1/vocabulary/pacing", json={"kind": "cue", "label": "<b>Pacing"}))
    store_cohort(ward.db, bursty_cohort(9, duration=12))
    posterior = example("contextual", 120, state_ratio=1.0)
    store_fitted(ward.db, posterior, [f"s{number}" for number in range(9)])
    html = render_report(gather_findings(ward.db, ReportRequest(**NO_FITS), lambda _: None))
    check_page(html)
    plain = plain_pages(html)
    assert not re.search("AUC|ELPD|log loss|posterior|prior|Hawkes|PPV", plain, flags=re.I)
    low, median, high = np.quantile(100 * posterior.draws["cue_onsets"], [0.05, 0.5, 0.95])
    assert f"about {median:.0f} extra onsets followed (plausibly {low:.0f} to {high:.0f})" in plain
    assert "associations, not causes" in plain
    assert "No clear link school." in plain
    assert "&lt;b&gt;Pacing" in plain and "<b>" not in html
    assert "no correction for the shared parameters" in html and "Pareto k above" not in html


@ONLY_SQLITE
@pytest.mark.parametrize(("beta", "steered"), [(0.4, False), (30.0, True)])
def test_a_fit_that_the_papers_priors_steer_is_a_concern(db, beta, steered):
    store_cohort(db, bursty_cohort(2, duration=12))
    store_fitted(db, example("exp", 120, beta=beta), ["s0", "s1"])
    summary = summary_of(gather_findings(db, ReportRequest(**NO_FITS), lambda _: None))
    assert any("starting assumptions" in concern for concern in summary.concerns) == steered


@ONLY_SQLITE
@pytest.mark.parametrize(
    ("mu", "onsets", "concern"),
    [(0.001, [], "No alert would ever have been raised"), (2.0, [5], "up most of the time")],
)
def test_a_policy_that_never_fires_or_never_clears_is_a_concern(db, mu, onsets, concern):
    store_cohort(db, [observed("P", "1", 12, onsets)])
    store_fitted(db, example("poisson", mu=mu), ["1"])
    summary = summary_of(gather_findings(db, ReportRequest(**NO_FITS), lambda _: None))
    assert concern in " ".join(summary.concerns)


@pytest.mark.parametrize(
    ("minutes", "text"),
    [(0.25, "15 seconds"), (1, "1 minute"), (1.5, "1.5 minutes"), (120, "2 hours"), (4320, "3 days")],
)
def test_a_span_has_the_unit_that_suits_it(minutes, text):
    assert span(minutes) == text


def test_a_share_is_never_rounded_to_never_or_always():
    shares = [share(value) for value in (0, 0.0002, 0.004, 0.5, 0.996, 0.9999, 1)]
    assert shares == ["0%", "under 0.1%", "0.4%", "50%", "99.6%", "over 99.9%", "100%"]


@pytest.mark.slow
@ONLY_SQLITE
@pytest.mark.parametrize(
    ("cohort", "reason"),
    [
        ([observed("P", "1", 0.5, [0, 0.5])], "needs at least 2 sessions"),
        ([observed(f"P{n}", str(n), 60, []) for n in range(3)], "a fit needs at least 10 onsets"),
    ],
    ids=["half a minute", "no onsets"],
)
def test_too_little_data_gives_reasons(db, cohort, reason):
    store_cohort(db, cohort)
    html = render_report(gather_findings(db, ReportRequest(), lambda _: None))
    check_page(html)
    assert reason in html


def work(ward):
    report_job.run(queue.claim(ward.db, HOUR))


def test_a_clinician_gets_a_report_of_their_own_ward_only(ward, monkeypatch):
    monkeypatch.setattr(
        report_job, "render_report", lambda found, _: " ".join(sorted(found.subject.session_ids))
    )
    store_cohort(ward.db, [observed("P", "ours", 12, [1])])
    store_cohort(ward.db, [observed("Q", "theirs", 12, [1])], ward="east")
    clinician, other = (
        ward.client(ward.token("clinician")),
        ward.client(ward.token("clinician", ["east"], "other")),
    )
    assert "admin" in refusal(clinician.post("/v1/reports", json=NO_FITS), 403)
    assert refusal(clinician.post("/v1/reports", json={"ward": "east"}), 403)

    body = NO_FITS | {"ward": "main"}
    path = f"/v1/reports/{ok(clinician.post('/v1/reports', json=body), 202)['id']}"
    assert path.endswith(ok(clinician.post("/v1/reports", json=body))["id"])
    assert "being built" in refusal(clinician.post("/v1/reports", json={"ward": "main"}), 409)
    assert "being built" in refusal(clinician.get(f"{path}/html"), 409)
    work(ward)
    assert clinician.get(ok(clinician.get(path))["url"]).text == "ours"
    assert refusal(other.get(f"{path}/html"), 403)

    everything = ok(ward.api.post("/v1/reports", json=NO_FITS))["id"]
    work(ward)
    assert ward.api.get(f"/v1/reports/{everything}/html").text == "ours theirs"
    assert refusal(clinician.get(f"/v1/reports/{everything}/html"), 403)
    assert [len(ok(who.get("/v1/reports"))["items"]) for who in (ward.api, clinician, other)] == [2, 1, 0]

    ok(ward.api.post("/v1/admin/patients/erase", json={"patient_id": "Q", "confirm": "Q"}))
    assert refusal(ward.api.get(f"/v1/reports/{everything}/html"), 404)


@ONLY_SQLITE
def test_a_report_is_not_kept_if_a_patient_was_erased_while_it_was_built(ward, monkeypatch):
    store_cohort(ward.db, [observed("P", "1", 12, [1])])
    erase = {"patient_id": "P", "confirm": "P"}
    monkeypatch.setattr(
        report_job, "render_report", lambda *_: ward.api.post("/v1/admin/patients/erase", json=erase).text
    )
    ok(ward.api.post("/v1/reports", json=NO_FITS))
    with pytest.raises(Conflict, match="removed"):
        work(ward)


@pytest.mark.slow
@ONLY_SQLITE
def test_the_worker_builds_a_report_that_downloads(ward, wardcast):
    store_cohort(ward.db, bursty_cohort(3))
    path = f"/v1/reports/{ok(ward.api.post('/v1/reports', json=NO_FITS))['id']}"
    with wardcast.running("worker"):
        wait_for(lambda: ok(ward.api.get(path))["finished_at"], seconds=600)
    answer = ward.api.get(f"{path}/html", params={"download": True})
    assert answer.headers["content-disposition"] == 'attachment; filename="wardcast-report-2026-03-02.html"'
    assert "img-src data:" in answer.headers["content-security-policy"]
    check_page(answer.text)


def test_the_routes_load_nothing_heavy():
    heavy = {"jax", "arviz", "matplotlib", "pandas", "sklearn", "scipy.stats"}
    code = f"import sys, app.validation.routes, app.worker; print(sorted({heavy} & set(sys.modules)))"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout
        == "[]\n"
    )
