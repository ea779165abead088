"""Escaping text for Streamlit, which reads nearly every string that it shows as Markdown."""

import re

_SPECIAL = re.compile(r"[\\`*_{}\[\]<>#|~$&]|^[-+=](?![\d.])|(?<=^\d)[.)](?!\S)|(?<=^\d\d)[.)](?!\S)")
# Streamlit looks for links, emoji and icons after it removes escapes. An invisible character prevents that.
_AUTOMATIC = re.compile(r"(?<=:)(?=[A-Za-z/]|[\w+-]+:)|(?<=www)(?=\.)|(?<=@)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def escape(text: object) -> str:
    """Return Markdown that shows `text` literally, such as a ticker, a file name or an error."""
    lines = (_SPECIAL.sub(r"\\\g<0>", line.strip()) for line in str(text).splitlines())
    return _AUTOMATIC.sub(_WORD_JOINER, "  \n".join(lines))
