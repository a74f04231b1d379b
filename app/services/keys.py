"""API keys: made, listed, revoked, and looked up by digest."""

import hashlib
import secrets
from dataclasses import dataclass
from enum import StrEnum

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.db.tables.keys import ApiKey
from app.errors import Conflict, InvalidInput, NotFound

# How long an API process trusts its copy of the keys.
KEYRING_SECONDS = 0.5
_LONGEST_NAME = 100


class Role(StrEnum):
    READ = "read"
    WRITE = "write"
    ADMIN = "admin"

    def includes(self, other: "Role") -> bool:
        return _ROLE_ORDER.index(self) >= _ROLE_ORDER.index(other)


_ROLE_ORDER = list(Role)


@dataclass(frozen=True)
class Keyring:
    locked: bool  # a key exists, or once did
    roles_by_digest: dict[str, Role]


def digest_of(key: str) -> str:
    # A key has 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(key.encode()).hexdigest()


def create_key(session: Session, name: str, role: Role) -> str:
    """Store a new key's digest and return the key, which cannot be read again."""
    if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InvalidInput("bad_key_name", f"Name the key in 1 to {_LONGEST_NAME} characters.")
    key = f"wo_{secrets.token_urlsafe(32)}"
    row = insert(ApiKey).values(name=name, role=role.value, digest=digest_of(key))
    if session.scalar(row.on_conflict_do_nothing().returning(ApiKey.id)) is None:
        raise Conflict("key_exists", f"A key named {name!r} exists. Revoke it, or rename this one.")
    return key


def list_keys(session: Session) -> list[ApiKey]:
    return list(session.scalars(select(ApiKey).order_by(ApiKey.id)))


def revoke_key(session: Session, name_or_id: str) -> ApiKey:
    active = [key for key in list_keys(session) if key.revoked_at is None]
    by_name_or_id = {str(key.id): key for key in active} | {key.name: key for key in active}
    if name_or_id not in by_name_or_id:
        raise NotFound("key_not_found", "No active key has that name or id. See: wearout keys list")
    key = by_name_or_id[name_or_id]
    key.revoked_at = session.scalar(select(func.now()))
    return key


def load_keyring(session: Session) -> Keyring:
    keys = list_keys(session)
    return Keyring(bool(keys), {key.digest: Role(key.role) for key in keys if not key.revoked_at})
