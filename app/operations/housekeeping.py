"""What a worker does beside its jobs, so that years of use neither fill the disk nor go without a backup."""

from app.clock import DAY, HOUR
from app.db import Database
from app.operations.backup_schedule import back_up_into
from app.operations.chores import do_if_due
from app.operations.pruning import prune_models
from app.operations.retention import apply_retention
from app.settings import Settings


def keep_house(db: Database, settings: Settings) -> None:
    if folder := settings.backup_folder:
        every = round(settings.backup_every_h * HOUR)
        do_if_due(db, "backup", every, lambda: back_up_into(db, folder, settings.backups_kept))
    do_if_due(db, "retention", DAY, lambda: apply_retention(db))
    do_if_due(db, "pruning", DAY, lambda: prune_models(db))
