"""Text that stays text. Nearly every string that Streamlit shows is read as Markdown."""

import re

_SPECIAL = re.compile(r"[\\`*_{}\[\]<>#|~$&]|^[-+=](?![\d.])|(?<=^\d)[.)](?!\S)|(?<=^\d\d)[.)](?!\S)")
# Links, emoji and icons are found after escapes are undone, so only an unseen character breaks them up.
_AUTOMATIC = re.compile(r"(?<=:)(?=[A-Za-z/]|[\w+-]+:)|(?<=www)(?=\.)|(?<=@)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def escape(text: object) -> str:
    """Any text, such as a ticker, a file name or an error, as Markdown that shows just that text."""
    lines = (_SPECIAL.sub(r"\\\g<0>", line.strip()) for line in str(text).splitlines())
    return _AUTOMATIC.sub(_WORD_JOINER, "  \n".join(lines))
