"""Finds the encoding of a text file."""

import codecs
import re
from collections.abc import Collection

from trialhouse.intake.readers.export import Unreadable

GUESSED = "not UTF-8, so read as {}. To choose, set the source's `encoding`."
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_CODE_PAGES = [
    _WESTERN,
    *(f"cp{number}" for number in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 949)),
    "gb18030",
    "big5hkscs",
]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(content: bytes, declared: str | None, words: Collection[str]) -> tuple[str, str | None]:
    """A file's text, and its encoding where that is a guess. `words` are likely to be in it."""
    encoding = marked_encoding(content) or declared
    guess = None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = content[: error.start].decode(encoding, "ignore").count("\n") + 1
            raise Unreadable(
                f"line {line} is not {encoding} text. The file may be cut short: export it again, "
                "or correct the source's `encoding`."
            ) from None
        text, guess = _guess(content, words)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Unreadable(
            f"line {line} holds a NUL character, so the file is corrupt or is not text. "
            "Export it again."
        )
    return text.removeprefix("\ufeff"), guess


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess(content: bytes, words: Collection[str]) -> tuple[str, str]:
    import chardet

    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    stray = len(_STRAY_BYTE.findall(as_utf8))
    sound = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - stray
    if sound >= 2 * stray or content.startswith(codecs.BOM_UTF8):
        text = _STRAY_BYTE.sub(_as_western, content.decode("utf-8", "surrogateescape"))
        return text, f"UTF-8 with stray {_WESTERN} letters"
    texts = {page: read for page in _CODE_PAGES if (read := _attempt(sample, page))}
    if not texts:
        raise Unreadable(
            "it is neither Unicode nor in a Windows code page. Set the source's `encoding`, or "
            "save the file as CSV UTF-8."
        )
    ranked = chardet.detect_all(sample, ignore_threshold=True, include_encodings=list(texts))
    confidence = {
        codecs.lookup(each["encoding"]).name: each["confidence"]
        for each in reversed(ranked)
        if each["encoding"]
    }
    telling = [word.casefold() for word in words if not word.isascii()]

    def merit(page: str) -> tuple[int, float]:
        lower = texts[page].casefold()
        # A few accents fit any Latin code page about equally, and the western is the commonest.
        weight = 2 if page == _WESTERN else 1
        return sum(word in lower for word in telling), confidence.get(page, 0) * weight

    best = max(texts, key=merit)
    return content.decode(best, "replace"), best


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode(_WESTERN, "replace")
