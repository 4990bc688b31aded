"""A study's zip, unpacked and packed again by other systems."""

import io
import unicodedata
import zipfile

import pytest

from engine.storage.archive import pack, unpack


def repacked(files, encoding):
    """With each name in a code page, and not marked as Unicode."""

    class Entry(zipfile.ZipInfo):
        def _encodeFilenameFlags(self):
            return self.filename.encode(encoding), self.flag_bits

    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for path, data in files.items():
            archive.writestr(Entry(path), data)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "encoding", "form"),
    [
        ("Aufträge", "cp437", "NFC"),
        ("Søndervå", "cp850", "NFC"),
        ("łożyska", "cp852", "NFC"),
        ("насосы", "cp866", "NFC"),
        ("予定表", "cp932", "NFC"),
        ("工单", "cp936", "NFC"),
        ("Aufträge", "utf-8", "NFD"),
        ("ポンプ", "utf-8", "NFD"),
    ],
)
def test_names_that_are_not_ascii_are_kept(name, encoding, form):
    path = f"tables/ab12/{name}.csv"
    files = {"study.toml": f'[tables.lives]\nfile = "{path}"\n'.encode(), path: b"age\n1\n"}
    moved = {unicodedata.normalize(form, f"{name}/{path}"): content for path, content in files.items()}
    assert unpack(repacked(moved, encoding), "study.zip") == files
    assert unpack(pack(moved), "study.zip") == files
