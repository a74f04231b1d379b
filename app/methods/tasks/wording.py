"""Where these two were released."""

from app.wording import figure, per_cent

__all__ = ["figure", "per_cent"]
