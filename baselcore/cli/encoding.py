"""Keep output readable on a stream that is not UTF-8, such as a pipe on Windows, which uses cp1252."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "baselcore.transliterate"
_SYMBOLS = {"√": "sqrt", "−": "-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "×": "x", "·": "-", "─": "-"}


def transliterate_output() -> None:
    """Make standard output and standard error write in ASCII the characters that their encoding lacks."""
    codecs.register_error(_HANDLER, _transliterate)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _transliterate(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """Write α as `alpha` and ₀ as `0`. Other characters get an escape, so that two names stay distinct."""
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if unicodedata.combining(character):
        return ""
    name = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if len(name) == 4 and name[0] == "GREEK":
        return name[3].title() if character.isupper() else name[3].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
