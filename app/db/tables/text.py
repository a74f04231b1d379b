"""What a site has taught about its work-order texts. No row refers to an event or an import."""

from typing import Any

from sqlalchemy import UniqueConstraint, false, true
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey


class TextAnswer(Base):
    __tablename__ = "text_answers"
    __table_args__ = (UniqueConstraint("type", "digest"),)

    id: Mapped[PrimaryKey]
    type: Mapped[str]
    text: Mapped[str]
    # Of the text without regard to case and spacing, as an index cannot hold a long text.
    digest: Mapped[str]
    # Null is no part.
    component: Mapped[str | None]
    # Whether an audit drew the text, and what the model had made of it until then.
    audited: Mapped[bool] = mapped_column(server_default=false())
    guessed: Mapped[str | None]
    created_at: Mapped[CreatedAt]


class TextSetting(Base):
    __tablename__ = "text_settings"

    type: Mapped[str] = mapped_column(primary_key=True)
    # Null until the site has said, and then every action renews.
    renewing_actions: Mapped[list[Any] | None]
    learn_from_records: Mapped[bool] = mapped_column(server_default=true())


class Abbreviation(Base):
    __tablename__ = "abbreviations"

    id: Mapped[PrimaryKey]
    short: Mapped[str] = mapped_column(unique=True)
    meaning: Mapped[str]
