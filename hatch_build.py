"""Builds a wheel whose only top-level name is ``epfd``.

The repository keeps ``reports``, ``schemas`` and the rest beside ``epfd``, but users' programs have
modules of those names. So the wheel holds them under ``epfd/_parts``, and each ``from reports...``
becomes ``from epfd._parts.reports...``. Nothing else changes, not even a line number. An editable
install uses the checkout as it is.
"""

import ast
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PARTS = ("reports", "conformance_cases", "validator", "reference_engine", "schemas")


def _is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] in PARTS


def relocated(source: str, name: str) -> str:
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source, name)):
        if isinstance(node, ast.ImportFrom) and not node.level and _is_ours(node.module):
            lines[node.lineno - 1] = lines[node.lineno - 1].replace("from ", "from epfd._parts.", 1)
        elif isinstance(node, ast.Import) and any(_is_ours(one.name) for one in node.names):
            raise ValueError(f"{name}, line {node.lineno}: write this as 'from ... import ...'.")
    return "\n".join(lines)


class Relocate(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        root, package = Path(self.root), Path(self._scratch.name)
        homes = {"epfd": package} | {name: package / "_parts" / name for name in PARTS}
        for name, home in homes.items():
            for file in (root / name).rglob("*"):
                if not file.is_file() or "__pycache__" in file.parts:
                    continue
                content = file.read_bytes()
                if file.suffix == ".py":
                    content = relocated(content.decode(), str(file)).encode()
                copy = home / file.relative_to(root / name)
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
        (package / "_parts" / "__init__.py").touch()
        build_data["force_include"][str(package)] = "epfd"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
