"""Settings, read from environment variables that start with WEAROUT_."""

import json
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, SecretStr
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict


def _split_list(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("["):
        return json.loads(value)
    return [part.strip().rstrip("/") for part in value.split(",") if part.strip()]


class Settings(BaseSettings):
    # Errors must not echo their input, which may be a password.
    model_config = SettingsConfigDict(
        env_prefix="WEAROUT_", env_ignore_empty=True, hide_input_in_errors=True
    )

    database_url: SecretStr | None = None
    data_dir: Path | None = None
    api_key: SecretStr | None = None
    cors_origins: Annotated[list[str], NoDecode, BeforeValidator(_split_list)] = []
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"
