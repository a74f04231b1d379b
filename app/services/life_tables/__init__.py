"""Life tables and pasted lists, as lives that any analysis takes."""

from app.services.life_tables.reading import LifeTable, LifeTableOptions, parse_lives

__all__ = ["LifeTable", "LifeTableOptions", "parse_lives"]
