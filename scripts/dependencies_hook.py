"""Gives the package the dependencies that pyproject.toml lists, without the embedded Redis where that has no wheel."""

from pathlib import Path
from runpy import run_path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class DependenciesHook(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        has_wheel = run_path(str(Path(self.root, "scripts/embedded_redis.py")))["has_wheel"]
        embedded_redis = [self.config["embedded-redis"]] if has_wheel() else []
        metadata["dependencies"] = [*self.config["dependencies"], *embedded_redis]
