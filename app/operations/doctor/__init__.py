"""Checks an installation, and says what to do. It creates, migrates and changes nothing."""

from pydantic import BaseModel, Field

from app.db import Database
from app.errors import Unavailable
from app.operations.doctor import certificate, service, storage
from app.operations.doctor.findings import Finding
from app.settings import Settings
from app.timekeeping.agreement import follow


class Checkup(BaseModel):
    healthy: bool = Field(description="No check is failing. There may be warnings.")
    findings: list[Finding]


def examine(db: Database, settings: Settings) -> Checkup:
    findings = [storage.check_database(db)]
    if findings[0].status != "failing":
        try:
            findings += [storage.check_writing(db), storage.check_disk(db)]
            follow(db)
            with db.read() as tx:
                findings += [
                    service.check_clock(db, tx),
                    service.check_replicas(tx),
                    service.check_worker(tx),
                    service.check_backups(tx, settings),
                    *service.check_housekeeping(tx),
                    service.check_listeners(tx),
                    service.check_model(tx),
                ]
        except Unavailable as error:
            findings[0] = storage.unreachable(error.detail)
    findings.append(certificate.check_certificate(settings.public_url))
    return Checkup(healthy=all(finding.status != "failing" for finding in findings), findings=findings)
