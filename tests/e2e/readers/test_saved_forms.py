"""Files as people save them give the clean file's rows, or a message that names the cause."""

import pytest

from genomic_text import DATA, SAMPLES


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines()).encode()


FORMS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "marked_utf8": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "no_last_line_end": lambda text: text.rstrip("\n").encode(),
    "blank_lines": each_line(lambda line: line + "\n"),
    "dos_end_of_file_mark": lambda text: text.encode() + b"\x1a",
}
TABLE_FORMS = {
    "empty_rows": each_line(lambda line: line + "\n\t\t\t\t\t\t\t\t"),
    "trailing_tabs": each_line(lambda line: line + "\t\t"),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_ordinary_forms_give_the_clean_rows(spark, write, tmp_path, kind):
    text = (DATA / SAMPLES[kind]).read_text()
    forms = {"clean": str.encode} | FORMS | (TABLE_FORMS if "\t" in text else {})
    for name, save in forms.items():
        write(f"form={name}/a.{kind}", save(text))
    frame = (
        spark.read.format(kind)
        .load(str(tmp_path), validationStringency="strict")
        .drop(*(["id"] if kind == "fastq" else []))
    )
    rows = frame.collect()
    by_form = {name: [row[:-1] for row in rows if row.form == name] for name in forms}

    assert by_form["clean"]
    assert [name for name in forms if by_form[name] != by_form["clean"]] == []
