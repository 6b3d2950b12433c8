"""From the bytes of a text file to its characters."""

import codecs
import itertools
import re

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
ADVICE = (
    "Pass the file's encoding, such as encoding='cp1252' (Western), 'cp1250' (Central European), "
    "'cp1251' (Cyrillic) or 'gbk' (Chinese), or save it as UTF-8."
)
EXAMINED_WORDS = 20_000  # a wrong code page shows long before this many words with accents
# What other code pages, and stray UTF-8, look like when they are taken for the Western one.
NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|(?<![A-Za-zÀ-ÿ])[À-ÿ]{2,3}(?![A-Za-zÀ-ÿ])|[ÂÃ][\xa0-\xbf]|â€"
    r"|[\ufffd\u0192\u02c6\u02dc\u0178¤¦¨¬¯¸]|[A-Za-zÀ-ÿ][¡¢£¥©±³¹¼½¾¿×÷][a-zà-ÿ]|[a-z][¹¾¿]|\b[¿³][a-z]"  # noqa: RUF001
)


def decode(raw: bytes, encoding: str | None) -> str:
    """The text, with plain line ends and without a byte-order mark or NUL padding."""
    marked = next((name for mark, name in BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    chosen = encoding or marked or _unmarked_utf16(raw)
    try:
        text = raw.decode(chosen or "utf-8")
    except LookupError:
        raise ValueError(f"encoding must name a text encoding, such as 'cp1252', not {encoding!r}") from None
    except UnicodeDecodeError as error:
        if chosen:
            before = raw[: error.start].decode(chosen, errors="replace")
            raise ValueError(f"row {_last_row(before)} is not {chosen} text. {ADVICE}") from None
        text = _western(raw)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")


def _unmarked_utf16(raw: bytes) -> str | None:
    """Digits and separators in UTF-16 leave every other byte zero."""
    even, odd = raw[:2000:2], raw[1:2000:2]
    if 2 * odd.count(0) > len(odd):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) else None


def _western(raw: bytes) -> str:
    text = raw.decode("cp1252", errors="replace")
    words = (found[0] for found in re.finditer(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?", text))
    undefined = ["\ufffd"] if "\ufffd" in text else []
    for word in [*dict.fromkeys(itertools.islice(words, EXAMINED_WORDS)), *undefined]:
        if NOT_WESTERN.search(word):
            raise ValueError(
                f"row {_last_row(text[: text.index(word)])} is not UTF-8, and in the Western Windows code "
                f"page it has the unlikely text {word[:20]!r}. {ADVICE}"
            )
    return text


def _last_row(text: str) -> int:
    return len(re.findall(r"\r\n?|\n", text)) + 1
