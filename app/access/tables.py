from sqlalchemy import JSON, BigInteger, Boolean, Column, ForeignKey, Index, Integer, Table, Text, text

from app.schema import Key, metadata

_LIVE_USER = text("kind = 'user' AND revoked_at IS NULL")

# A named user with a password, or a token for a device or program.
accounts = Table(
    "accounts",
    metadata,
    Column("id", Key, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("wards", JSON, nullable=False),
    Column("secret_hash", Text, nullable=False, unique=True),
    Column("created_at", BigInteger, nullable=False),
    Column("revoked_at", BigInteger),
    Column("trusted_until", BigInteger),  # only with single sign-on: how long the provider's last word holds
    Index("uq_accounts_user_name", "name", unique=True, sqlite_where=_LIVE_USER, postgresql_where=_LIVE_USER),
    sqlite_autoincrement=True,
)

logins = Table(
    "logins",
    metadata,
    Column("cookie_hash", Text, primary_key=True),
    Column("account_id", BigInteger, ForeignKey("accounts.id"), nullable=False),
    Column("expires_at", BigInteger),  # NULL for a ward device, which stays logged in
)

login_attempts = Table(
    "login_attempts",
    metadata,
    Column("name_hash", Text, primary_key=True),
    Column("failures", Integer, nullable=False),
    Column("last_at", BigInteger, nullable=False),
)

setup_codes = Table("setup_codes", metadata, Column("code_hash", Text, primary_key=True))

# The latest report of each open station page. Several may share an account.
stations = Table(
    "stations",
    metadata,
    Column("account_id", BigInteger, ForeignKey("accounts.id"), primary_key=True),
    Column("id", Text, primary_key=True),
    Column("ward", Text, ForeignKey("wards.id"), nullable=False, index=True),
    Column("can_sound", Boolean, nullable=False),
    Column("reported_at", BigInteger, nullable=False),
)

last_contacts = Table(
    "last_contacts",
    metadata,
    Column("account_id", BigInteger, ForeignKey("accounts.id"), primary_key=True, autoincrement=False),
    Column("at", BigInteger, nullable=False),
)

pairing_codes = Table(
    "pairing_codes",
    metadata,
    Column("account_id", BigInteger, ForeignKey("accounts.id"), primary_key=True, autoincrement=False),
    Column("code_hash", Text, nullable=False, unique=True),
    Column("expires_at", BigInteger, nullable=False),
)

# Who a user of single sign-on is at the provider, and the means to ask about them again.
identities = Table(
    "identities",
    metadata,
    Column("subject_hash", Text, primary_key=True),
    Column("account_id", BigInteger, ForeignKey("accounts.id"), nullable=False, unique=True),
    Column("signed_in_at", BigInteger, nullable=False),
    Column("refresh_token", Text),
    Column("next_check_at", BigInteger),  # NULL without a refresh token
)
