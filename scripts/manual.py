"""Writes the pages that come from Python: the reference of functions, and the tutorial.

With `--check` it writes nothing, and fails if one is out of date.
"""

from __future__ import annotations

import ast
import base64
import difflib
import inspect
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbclient
import nbformat

import firesteel

DOCS = Path(__file__).resolve().parent.parent / "docs"
_MARK = "<!-- functions -->\n"


def reference() -> str:
    columns = firesteel.functions.__all__
    others = [name for name in firesteel.__all__ if name not in columns]
    parts = ["## Sessions, frames and files", *map(_entry, others)]
    parts += [
        "## Column functions",
        inspect.getdoc(firesteel.functions) or "",
        *map(_entry, columns),
    ]
    return (DOCS / "reference.md").read_text().partition(_MARK)[0] + _MARK + _joined(parts)


def _entry(name: str) -> str:
    function = getattr(firesteel, name)
    [definition] = ast.parse(inspect.getsource(function)).body
    assert isinstance(definition, ast.FunctionDef) and function.__doc__, f"{name} needs a docstring"
    for node in ast.walk(definition.args):
        if isinstance(node, ast.arg):
            node.annotation = None
    call = f"{name}({ast.unparse(definition.args)})"
    return f"### {name}\n\n`{call}`\n\n{inspect.getdoc(function)}"


def executed_tutorial() -> Any:
    notebook = nbformat.read(DOCS / "tutorial.ipynb", as_version=4)
    client = nbclient.NotebookClient(notebook, record_timing=False, coalesce_streams=True)
    with tempfile.TemporaryDirectory() as folder:
        client.execute(cwd=folder)
    notebook.metadata.pop("language_info")
    for cell in notebook.cells:
        if cell.cell_type == "code":  # Spark's log differs from run to run.
            cell.outputs = [it for it in cell.outputs if it.get("name") != "stderr"]
    return notebook


def page_of(notebook: Any) -> tuple[str, dict[str, bytes]]:
    """The Markdown, and its pictures by name."""
    parts: list[str] = []
    pictures: dict[str, bytes] = {}
    for cell in notebook.cells:
        parts.append(f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                name = f"tutorial-{len(pictures) + 1}.png"
                pictures[name] = base64.b64decode(output.data["image/png"])
                parts.append(f"![The plot that this step draws]({name})")
            else:
                printed = output.get("text") or output.data["text/plain"]
                parts.append(f"```text\n{printed.rstrip()}\n```")
    return _joined(parts), pictures


def _joined(parts: list[str]) -> str:
    return "\n\n".join(parts) + "\n"


def main() -> None:
    notebook = executed_tutorial()
    tutorial, pictures = page_of(notebook)
    pages = {"reference.md": reference(), "tutorial.md": tutorial}
    for name, text in pages.items():
        if sys.argv[1:] != ["--check"]:
            (DOCS / name).write_text(text)
        elif (stored := (DOCS / name).read_text()) != text:
            changes = difflib.unified_diff(stored.splitlines(True), text.splitlines(True))
            sys.exit(f"{''.join(changes)}docs/{name} is out of date: run `make docs`.")
    if sys.argv[1:] != ["--check"]:
        nbformat.write(notebook, DOCS / "tutorial.ipynb")
        for name, picture in pictures.items():
            (DOCS / name).write_bytes(picture)


if __name__ == "__main__":
    main()
