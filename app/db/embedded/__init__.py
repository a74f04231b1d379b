"""The Postgres that the service runs for itself when it is given no other."""

from app.db.embedded.folder import default_data_dir, has_database
from app.db.embedded.server import embedded_postgres

__all__ = ["default_data_dir", "embedded_postgres", "has_database"]
