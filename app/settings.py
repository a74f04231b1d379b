"""Settings, read from environment variables that start with WEAROUT_."""

import json
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

WAIT_SECONDS = 20.0
REQUEST_SECONDS = 900.0
Seconds = Annotated[float, Field(ge=0.1, le=86_400)]


def _split_list(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("["):
        return json.loads(value)
    return [part.strip().rstrip("/") for part in value.split(",") if part.strip()]


def _as_prefix(text: str) -> str:
    prefix = f"/{text.strip('/')}".rstrip("/")
    # With /v1, nothing would tell a path that has lost its prefix from one that has it.
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII) or prefix == "/v1":
        raise ValueError("Give a plain path other than /v1, such as /wearout")
    return prefix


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
    root_path: Annotated[str, AfterValidator(_as_prefix)] = ""
    wait_seconds: Seconds = WAIT_SECONDS
    request_seconds: Seconds = REQUEST_SECONDS
