"""From bytes to text: finding the encoding."""

import codecs
import re
import unicodedata

from ...errors import InputError
from ...support.labels import label_key, quote
from ..options import Dialect, notice, option

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# The code pages with two bytes a character, each with the range of the characters that are in daily use.
_EAST_ASIAN = {
    "cp932": (b"\x81\x40", b"\x98\x72"),
    "cp936": (b"\xa1\xa1", b"\xd7\xf9"),
    "cp949": (b"\xa1\xa1", b"\xc8\xfe"),
    "cp950": (b"\xa1\x40", b"\xc6\x7e"),
}
# The most common first: it wins a tie.
_CODE_PAGES = [*(f"cp{page}" for page in (1252, 1250, 1254, 1251, 1253, 1257, 1255, 1256)), *_EAST_ASIAN]


def decode(content: bytes, name: str, dialect: Dialect) -> str:
    """The text, with every kind of line end made one."""
    return as_utf8(content, name, dialect).decode()


def as_utf8(content: bytes, name: str, dialect: Dialect) -> bytes:
    """As `decode`, in UTF-8. A file that is so already is not copied."""
    if (encoding := _encoding(content, name, dialect)) is not None:
        try:
            content = content.decode(encoding).encode()
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{name}, line {line}: this is not {encoding} text. "
                f"Save the file as UTF-8, or give {option('encoding')}."
            ) from None
    if b"\0" in content:
        raise InputError(f"{name}: this is not a text file. Save it as CSV or xlsx.")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if content.startswith(b"```"):  # Copied from a page, with its fence.
        content = re.sub(rb"(?m)^```\w* *$", b"", content)
    return content.rstrip(b"\x1a")


def _encoding(content: bytes, name: str, dialect: Dialect) -> str | None:
    """The encoding to convert from; None for sound UTF-8."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        if dialect.encoding:
            return dialect.encoding
        # UTF-8 with a few stray bytes is damaged. Read as a code page, each of its names would change.
        text = content.decode(errors="replace")
        damaged = len(text) - len(text.encode("ascii", "ignore")) > 4 * text.count("\ufffd")
        return "utf-8" if damaged else _code_page(content, name, dialect)
    return None


def _code_page(content: bytes, name: str, dialect: Dialect) -> str:
    """The Windows code page that spells the most known labels, or else reads most like language."""
    from charset_normalizer.md import mess_ratio

    lines = (line for line in content[:20_000_000].splitlines()[: -1 if content[20_000_000:20_000_001] else None])
    sample = b"\n".join(list(dict.fromkeys(line for line in lines if not line.isascii()))[:2000])
    hints = [key for key in map(label_key, dialect.hints) if not key.isascii()]
    scores = {}
    for page in _CODE_PAGES:
        try:
            text = sample.decode(page)
        except UnicodeDecodeError:
            continue
        folded, words = label_key(text), list(dict.fromkeys(re.findall(r"[^\d\s,;\"]+", text)))
        unlikely = [
            _is_unlikely(word, page) for word in set(re.findall(r"[^\0-@\[-`{-\x7f]+", text)) if not word.isascii()
        ]
        known = sum(hint in folded for hint in hints)
        scores[page] = -known, 3 * sum(unlikely) > len(unlikely), mess_ratio(" ".join(words)[:2000], 1.0) > 0.1
    if not scores or b"\0" in content:
        return "utf-8"

    def example(page: str) -> str:
        return quote(next((cell for cell in re.split(r"[\n\t,;]", sample.decode(page)) if not cell.isascii()), ""))

    best = [page for page in scores if scores[page] == min(scores.values())]
    known, is_unlikely, _ = scores[best[0]]
    rivals = [page for page in best[1:] if page in _EAST_ASIAN]
    if not known and rivals and (is_unlikely or best[0] not in ("cp1252", "cp1250", "cp1254", "cp1251")):
        readings = ", ".join(f"{example(page)} in {page}" for page in (best[0], *rivals))
        raise InputError(
            f"{name} is not UTF-8, and could be read in several ways: {readings}. Give {option('encoding')}."
        )
    notice(
        f"{name} is not UTF-8, and was read as {best[0]}, which gives {example(best[0])}. If that is wrong, "
        f"give {option('encoding')}."
    )
    return best[0]


def _is_unlikely(word: str, page: str) -> bool:
    """Whether no language would write a word so: in rare characters, mixed scripts or cases, or accents alone."""
    foreign = [char for char in word if not char.isascii()]
    if page in _EAST_ASIAN:
        low, high = _EAST_ASIAN[page]
        codes = [char.encode(page, "replace") for char in foreign]
        return re.search("[a-z]", word) is not None or not all(len(code) == 2 and low <= code <= high for code in codes)
    letters = [char for char in word if char.isalpha()]
    if len(foreign) == 1 and not foreign[0].isalpha():  # A dash, an apostrophe or a sign of currency.
        return False
    scripts = {unicodedata.name(char, "").partition(" ")[0] for char in letters}
    cased = word.islower() or word.isupper() or word.istitle() or word.lower() == word
    accents_alone = scripts == {"LATIN"} and len(foreign) > max(2, 0.6 * len(word))
    return len(scripts) > 1 or accents_alone or (len(foreign) > 1 and not (cased and len(letters) == len(word)))
