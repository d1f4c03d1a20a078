"""The example configurations and rules, with the real promtool and Prometheus."""

import shutil
import subprocess

import httpx
import pytest
import yaml

from tests.support.commands import ROOT
from tests.support.postgres import free_port
from tests.support.waiting import missing, wait_for

DEPLOY = ROOT / "deploy"
[GROUP] = yaml.safe_load((DEPLOY / "prometheus-rules.yml").read_text())["groups"]
INGEST = "wardcast_ingest_seconds_bucket"
STREAM = 'wardcast_delivery_lag_seconds_bucket{channel="stream",le='
# For each rule, its series when all is well and when it must fire: a value every minute.
CASES = {
    "Down": {'up{job="wardcast"}': ("1x90", "0x90")},
    "ReplicaDown": {'up{job="wardcast"}': ("1x90", "0x90")},
    "DatabaseDown": {"wardcast_database_up": ("1x90", "0x90")},
    "DeadlinesLate": {"wardcast_deadline_lag_seconds": ("1x90", "60x90")},
    "LoopFailing": {'wardcast_loop_healthy{loop="pulse"}': ("1x90", "0x90")},
    "ServerErrors": {
        'wardcast_http_requests_total{status="500",route="/v1/sessions"}': ("0x90", "0+10x90"),
        'wardcast_http_requests_total{status="503",route="/readyz"}': ("0+10x90", "0x90"),
    },
    "IngestSlow": {
        INGEST + '{le="1"}': ("0+9x90", "0x90"),
        INGEST + '{le="5"}': ("0+9x90", "0+9x90"),
        INGEST + '{le="+Inf"}': ("0+9x90", "0+9x90"),
    },
    "StreamSlow": {
        STREAM + '"2.5"}': ("0+9x90", "0x90"),
        STREAM + '"5"}': ("0+9x90", "0+9x90"),
        STREAM + '"+Inf"}': ("0+9x90", "0+9x90"),
    },
    "WardUnwatched": {"wardcast_unwatched_wards": ("0x90", "1x90")},
    "ChannelFailing": {'wardcast_channels{status="failing"}': ("0x90", "1x90")},
    "WebhookFailing": {'wardcast_webhooks{status="failing"}': ("0x90", "1x90")},
    "WebhookDisabled": {'wardcast_webhooks{status="disabled"}': ("1x90", "0x75 1x15")},
    "NoWorker": {"wardcast_workers_alive": ("1x90", "0x90")},
    "JobsWaiting": {'wardcast_queue_depth{queue="jobs"}': ("0x60 1x30", "1x90")},
    "ModelOld": {"wardcast_model_age_seconds": ("86400x90", "9000000x90")},
    "ClockOff": {"wardcast_clock_lead_seconds": ("2x90", "-3600x90")},
    "DiskLow": {"wardcast_disk_free_bytes": ("5000000000x90", "500000000x90")},
    "BackupOld": {"wardcast_backup_age_seconds": ("90000x90", "+Inf " * 90)},
    "ChoreFailing": {'wardcast_chore_failing{chore="backup"}': ("0x90", "1x90")},
}


def program(name):
    return shutil.which(name) or missing(name)


def promtool(*arguments):
    done = subprocess.run([program("promtool"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_promtool_accepts_the_examples_and_each_rule_fires_only_for_its_fault(tmp_path):
    promtool("check", "config", DEPLOY / "prometheus.yml", DEPLOY / "prometheus-compose.yml")
    assert {rule["alert"] for rule in GROUP["rules"]} == {f"Wardcast{name}" for name in CASES}
    tests = [
        {
            "name": f"{name}, {'faulty' if faulty else 'well'}",
            "interval": "1m",
            "input_series": [{"series": key, "values": both[faulty].strip()} for key, both in series.items()],
            "promql_expr_test": [
                {
                    "expr": f'count(ALERTS{{alertname="Wardcast{name}",alertstate="firing"}})',
                    "eval_time": "80m",
                    "exp_samples": [{"labels": "{}", "value": 1}] * faulty,
                }
            ],
        }
        for name, series in CASES.items()
        for faulty in (0, 1)
    ]
    suite = {
        "evaluation_interval": "1m",
        "rule_files": [str(DEPLOY / "prometheus-rules.yml")],
        "tests": tests,
    }
    (tmp_path / "suite.yml").write_text(yaml.safe_dump(suite))
    promtool("test", "rules", tmp_path / "suite.yml")


@pytest.mark.slow
@pytest.mark.extended
@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_prometheus_scrapes_a_replica_with_the_example_and_notices_its_fault(ward, tmp_path):
    shutil.copy(DEPLOY / "prometheus-rules.yml", tmp_path)
    example = (DEPLOY / "prometheus.yml").read_text().replace("15s", "1s")
    (tmp_path / "prometheus.yml").write_text(example.replace(":8000", f":{ward.replica.port}"))
    address = f"127.0.0.1:{free_port()}"

    def alerts():
        try:
            answer = httpx.get(f"http://{address}/api/v1/alerts", trust_env=False)
        except httpx.TransportError:
            return set()
        found = answer.json()["data"]["alerts"] if answer.is_success else []
        return {alert["labels"]["alertname"].removeprefix("Wardcast") for alert in found}

    command = [program("prometheus"), "--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    with subprocess.Popen([*command, f"--web.listen-address={address}"], cwd=tmp_path) as prometheus:
        try:
            wait_for(lambda: alerts() - {"DiskLow"} == {"NoWorker", "BackupOld"})
            ward.services.loops["pulse"].stop()
            wait_for(lambda: "DatabaseDown" in alerts())
        finally:
            prometheus.kill()
