"""Runs the Python and SQL in the README and the docs, each page in a namespace of its own.

A block of text straight after a block of Python is what that prints.
"""

import re
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^( *)```(python|sql)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
OUTPUT = re.compile(r"\n\n```text\n(.*?)^```", re.MULTILINE | re.DOTALL)
STATEMENT = re.compile(r"""(?:--.*|'[^']*'|"[^"]*"|`[^`]*`|[^;])+""")
PAGES = [
    page
    for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]
    if BLOCK.search(page.read_text(encoding="utf-8"))
]


def statements(sql):
    return [text for text in STATEMENT.findall(sql) if re.sub("--.*", "", text).strip()]


def test_sql_is_split_at_semicolons_outside_quotes_and_comments():
    assert statements("SELECT ';' -- a; b\n; SELECT 2;\n-- end\n") == [
        "SELECT ';' -- a; b\n",
        " SELECT 2",
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_code_on_the_page_runs(spark, page, capsys):
    # Spark resolves relative paths against the folder that its JVM started in.
    assert Path.cwd() == ROOT, "run pytest from the root of the checkout"
    text = page.read_text(encoding="utf-8")
    namespace = {"spark": spark}
    settings = dict(spark.sql("SET").collect())
    tables = set(spark.sql("SHOW TABLES").collect())
    try:
        for block in BLOCK.finditer(text):
            code = textwrap.dedent(block[3])
            if block[2] == "sql":
                for statement in statements(code):
                    spark.sql(statement).collect()
            else:
                lines_above = "\n" * text.count("\n", 0, block.start(3))
                exec(compile(lines_above + code, str(page), "exec"), namespace)
                printed = capsys.readouterr().out
                if shown := OUTPUT.match(text, block.end()):
                    assert printed.split() == shown[1].split(), printed
    finally:
        for table in set(spark.sql("SHOW TABLES").collect()) - tables:
            spark.sql(f"DROP {'VIEW' if table.isTemporary else 'TABLE'} `{table.tableName}`")
        for key, value in spark.sql("SET").collect():
            if key not in settings:
                spark.conf.unset(key)
            elif settings[key] != value:
                spark.conf.set(key, settings[key])
