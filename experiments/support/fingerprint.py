"""Digests of configuration and code, which decide whether a stored result still holds."""

import ast
import functools
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

_OUR_PACKAGES = {"cabin", "baselines", "experiments"}
# It imports every sketcher on use. Following that would tie each one's records to the others'.
_RECIPES_ON_USE = "cabin.sketches.algorithms"
_ROOT = Path(__file__).resolve().parents[2]


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def source_file(module: str, roots: Iterable[Path] | None = None) -> Path | None:
    """Found without importing anything."""
    parts = module.split(".")
    if not all(part.isidentifier() and len(part) < 200 for part in parts):
        return None
    if roots is None:
        roots = [_ROOT, Path.cwd()] if parts[0] in _OUR_PACKAGES else map(Path, sys.path)
    for root in roots:
        base = root.joinpath(*parts)
        for path in (base.with_suffix(".py"), base / "__init__.py"):
            # On a disk that ignores letter case, the class `cabin.Sketches` would match the package `cabin.sketches`.
            if path.is_file() and base.name in (other.stem for other in base.parent.iterdir()):
                return path
    return None


def _is_in_current_folder(module: str) -> bool:
    top = module.split(".")[0]
    return Path(top).is_dir() or Path(f"{top}.py").is_file()


def _imported_modules(node: ast.Import | ast.ImportFrom, package: str) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    parents = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
    module = ".".join(filter(None, [*parents, node.module]))
    if module.split(".")[0] not in {*_OUR_PACKAGES, package.split(".")[0]} and not _is_in_current_folder(module):
        return []
    return [name if source_file(name := f"{module}.{alias.name}") else module for alias in node.names]


def _modules_imported_on_use(tree: ast.AST) -> list[str]:
    """Those that a call of ``import_module`` may reach: the name's fixed start, and any of the module's strings."""
    nodes = list(ast.walk(tree))
    texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    names = []
    for node in nodes:
        if isinstance(node, ast.Call) and node.args and ast.unparse(node.func).endswith("import_module"):
            name = node.args[0]
            first = name.values[0] if isinstance(name, ast.JoinedStr) else name
            start = str(first.value) if isinstance(first, ast.Constant) else ""
            names += [start] if isinstance(name, ast.Constant) else [start + text for text in sorted(texts)]
    return [name for name in names if source_file(name)]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like ``ast.walk``, without the expressions, which are most of the nodes."""
    yield node
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield from _statements(child)


def _is_a_label(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.Assign) or not isinstance(statement.value, ast.Constant):
        return False
    return ast.unparse(statement.targets[0]) == "label" and isinstance(statement.value.value, str)


@functools.cache
def _read_module(module: str) -> tuple[str, list[str]]:
    """A module's code without comments, docstrings, labels or layout, and the modules that it imports."""
    path = source_file(module)
    if path is None:
        return "", []
    try:
        tree = ast.parse(source := path.read_bytes())
    except SyntaxError:
        return "unparsable", []
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    imports = _modules_imported_on_use(tree) if b"import_module" in source and module != _RECIPES_ON_USE else []
    for node in _statements(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            imports += _imported_modules(node, package)
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            node.body = node.body[1:]
        if isinstance(node, ast.ClassDef):
            node.body = [statement for statement in node.body if not _is_a_label(statement)]
    return digest(_flatten(tree)), imports


def _flatten(node: Any) -> Any:
    """Like ``ast.dump``, but the same on every Python version: fields that are empty are left out."""
    if not isinstance(node, ast.AST):
        return list(map(_flatten, node)) if isinstance(node, list) else ascii(node)
    if isinstance(node, ast.JoinedStr):
        return [_flatten(part) for part in node.values if getattr(part, "value", None) != ""]
    fields = {}
    for name in node._fields:
        if (value := getattr(node, name, None)) is not None and value != []:
            fields[name] = _flatten(value)
    return [type(node).__name__, fields]


def is_followed(module: str) -> bool:
    """Say whether it is ours or the user's, and not another library's."""
    return module.split(".")[0] in _OUR_PACKAGES or source_file(module, [Path.cwd()]) is not None


@functools.cache
def code_digest(*modules: str) -> str:
    """A digest of these modules and of all that they import from us, their own package or the current folder."""
    packages = {module.split(".")[0] for module in modules}
    codes: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in codes and (module.split(".")[0] in packages or is_followed(module)):
            codes[module], imports = _read_module(module)
            waiting += imports
    return digest(codes)


def forget_code() -> None:
    code_digest.cache_clear()
    _read_module.cache_clear()
