"""What every table shares. Columns that end in `_at` or `_until` are epoch milliseconds."""

from sqlalchemy import BigInteger, Integer, MetaData

from app.discovery import package_modules

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# SQLite numbers rows by itself only in a column declared INTEGER.
Key = BigInteger().with_variant(Integer(), "sqlite")


def complete_metadata() -> MetaData:
    package_modules("tables")
    return metadata
