"""Bytes to clean UTF-8, or a message that says what kind of file this is instead."""

import codecs
import re

import pyarrow as pa

from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Option
from auditwidgets.tables import limits

WINDOWS = "cp1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_KINDS = {
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "an image",
    rb"SQLite format|\x00\x01\x00\x00Standard": "a database",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*": "a SAS data set",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "an archive to unpack first",
}
_TEXT_KINDS = {
    rb"(?i)<(!doctype|html|head|body|table|meta|\?xml)\b": "a web page or XML",
    rb"\{\\rtf": "a word processor's document",
    rb'\[\s*[\[{]|\{\s*"|\[[-\d\s.,]*\]\s*$': "JSON",
    rb"ISA\*\d\d\*": "an X12 transaction",
}
_CONTROL = re.compile(rb"[\x00\x02-\x08\x0e-\x19]")  # Hive parts its cells with \x01


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text, with every line ended by a line feed, and the encoding that it was read in."""
    _refuse_kinds(data, _BINARY_KINDS)
    encoding = _detect(data) if encoding is None else encoding
    text = _transcode(data, encoding)
    limits.check_bytes(len(text), unpacked=True)
    # Joined files carry marks in the middle; printed reports, form feeds; DOS, an end mark.
    for mark in (codecs.BOM_UTF8, b"\x0c", b"\x1a"):
        if mark[:1] in text:
            text = text.replace(mark, b"")
    start = text[:4096]
    if len(_CONTROL.findall(start)) > len(start) / 50:
        raise _wrong_kind("binary data, or text in another encoding")
    _refuse_kinds(start.lstrip(), _TEXT_KINDS)
    if b"\r" in text and text.count(b"\r") > text.count(b"\r\n"):
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\x00" in text:
        text = text.replace(b"\x00", b"")
    return (text if text.endswith(b"\n") else text + b"\n"), encoding


def decoded(data: bytes, encoding: str | None) -> str:
    """The text as it is, control characters and all."""
    return _transcode(data, encoding or _detect(data)).decode().replace("\ufeff", "")


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > letters.count(0):
            return encoding
    return "utf-8" if _is_utf8(data) else WINDOWS


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        pa.array([data], pa.binary()).cast(pa.string())
    except pa.ArrowInvalid:
        return False
    return True


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        codec = codecs.lookup(encoding).name
        if codec == "utf-8" and _is_utf8(data):
            return data
        # Five bytes have no letter in this code page; escaping them keeps unlike ids apart.
        return data.decode(codec, "backslashreplace" if codec == WINDOWS else "strict").encode()
    except (LookupError, TypeError) as error:
        raise AuditError(
            Option("encoding", encoding), " is unknown. Give one such as 'utf-8' or 'cp1252'."
        ) from error
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise AuditError(
            f"Row {row} is not valid {encoding} text. The file is damaged or in another "
            "encoding: save it again as CSV UTF-8."
        ) from None


def _refuse_kinds(data: bytes, kinds: dict[bytes, str]) -> None:
    for signature, kind in kinds.items():
        if re.match(signature, data):
            raise _wrong_kind(kind)


def _wrong_kind(kind: str) -> AuditError:
    return AuditError(
        f"The file is not a table that can be read: it is {kind}. "
        "Save or export the table as CSV or as an Excel workbook (.xlsx)."
    )
