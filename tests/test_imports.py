"""Imports run one way: service → worker → estimators."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
WEB, QUEUE, TOOLING = {"fastapi", "starlette", "uvicorn", "matplotlib"}, {"celery", "redis"}, {"tests", "benchmarks"}
FORBIDDEN = {
    "estimators": {"worker", "service"} | WEB | QUEUE | TOOLING,
    "worker": {"service"} | WEB | TOOLING,
    "service": TOOLING,
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                is_module = ROOT.joinpath(*node.module.split("."), f"{alias.name}.py").exists()
                yield f"{node.module}.{alias.name}" if is_module else node.module


def modules_of(package):
    paths = (ROOT / package).rglob("*.py")
    return {
        ".".join(p.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): {*imports_of(p)} for p in paths
    }


@pytest.mark.parametrize("package", FORBIDDEN)
def test_a_package_imports_nothing_above_it(package):
    found = [(module, name) for module, names in modules_of(package).items() for name in names]
    assert [(module, name) for module, name in found if name.split(".")[0] in FORBIDDEN[package]] == []


@pytest.mark.parametrize("package", FORBIDDEN)
def test_no_modules_import_each_other(package):
    modules = modules_of(package)
    assert set(TopologicalSorter(modules).static_order()) >= set(modules)  # it raises on a cycle
