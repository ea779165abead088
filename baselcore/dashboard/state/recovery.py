"""Restore a tab's work after a reload, which starts a new Streamlit session.

A link carries most studies. The server keeps the rest under two keys: a random secret in a cookie, which
identifies the browser, and the tab's token in the address. A copied address is therefore of no use in another
browser, and two tabs of one browser keep separate studies.
"""

import re
import secrets
from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from baselcore.dashboard.state import links
from baselcore.dashboard.state.session import Session
from baselcore.dashboard.state.store import KEEP_HOURS, STOPPED_JOBS, UPLOADS
from baselcore.market import Files
from baselcore.market.tickers import list_names

_TAB = "tab"
_LESSON = "lesson"
_COOKIE = "baselcore_browser_"
_LOST = (
    f"The server keeps them only for the browser that uploaded them, for up to {KEEP_HOURS} hours, and not "
    "past a restart. Upload the files again, or open a saved study."
)
_TOO_LARGE = (
    "Your uploads are more than this server keeps, so reloading the page will lose them. To keep your work, "
    "use Save the study in the sidebar."
)
_SET_COOKIE = """
<p id="no-cookie" role="alert" hidden>This browser blocks cookies, so reloading the page will lose your
uploads. To keep your work, use Save the study in the sidebar.</p>
<script>
document.cookie = "{cookie}; path=/; SameSite=Strict" + (location.protocol === "https:" ? "; Secure" : "");
document.getElementById("no-cookie").hidden = document.cookie.includes("{cookie}") || {harmless};
</script>
"""


def start(user: Session) -> None:
    """Fill a new session from the address, and from what the server kept for this browser."""
    known = _browser_secrets()
    user.browser_secret = known[0] if known else secrets.token_hex(16)
    query = st.query_params.to_dict()
    tab, user.lesson = query.pop(_TAB, None), query.pop(_LESSON, "")
    kept = next(filter(None, (UPLOADS.get((secret, tab)) for secret in known)), None)
    user.study, user.notices = links.from_query(query)
    if kept:
        study, draft = kept
        if links.UNLINKED in query:
            user.study, user.notices = study, []
        user.draft = draft and replace(draft, basis=user.study.source, earlier={})
    elif tab and links.UNLINKED in query:
        user.notices = []
        user.warnings.append(
            f"The uploaded files or long settings of this page are not available, so it shows the opening "
            f"settings. {_LOST}"
        )
    elif tab:
        user.warnings.append(f"The settings were restored, but files uploaded beside them were not. {_LOST}")
    _report_stopped_jobs(user, known)


def sync(user: Session) -> list[str]:
    """Write the study to the address, keep what the address cannot carry, and return any warnings."""
    if user.disconnected:  # The connection dropped, and the browser has resumed the same session.
        user.disconnected = False
        _report_stopped_jobs(user, [user.browser_secret])
    query, safe = links.to_query(user.study), True
    if links.UNLINKED in query or (user.draft and user.draft.files):
        query[_TAB] = user.token
        safe = _keep(user)
    else:
        UPLOADS.discard((user.browser_secret, user.token))
    if user.page == "learn" and user.lesson:
        query[_LESSON] = user.lesson
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)
    user.in_store = _TAB in query
    return [] if safe else [_TOO_LARGE]


def set_cookie(user: Session) -> None:
    """Give the browser its secret, unless it came with one. Streamlit can read cookies but not set them."""
    if not _browser_secrets():
        # Each cookie has its own name, so that two tabs opened at once do not overwrite each other's.
        cookie = f"{_COOKIE}{user.token[:8]}={user.browser_secret}"
        script = _SET_COOKIE.format(cookie=cookie, harmless="false" if user.in_store else "true")
        st.html(script, unsafe_allow_javascript=True)


@st.cache_resource(scope="session", on_release=lambda user: disconnect(user), show_spinner=False)
def watch_connection(token: str, _user: Session) -> Session:
    """Call `disconnect` when the tab goes. Streamlit's only hook for that is the release of a resource."""
    return _user


def disconnect(user: Session) -> None:
    """Stop a tab's jobs, note them for the browser's next session, and renew what is kept for the tab."""
    if labels := [job.label for job in user.active_jobs]:
        labels = list(dict.fromkeys([*(STOPPED_JOBS.get(user.browser_secret) or ()), *labels]))
        STOPPED_JOBS.put(user.browser_secret, labels, {user.browser_secret: len(repr(labels))})
    if user.in_store:
        _keep(user)
    user.disconnected = True
    user.release()


def _browser_secrets() -> list[str]:
    cookies = sorted(st.context.cookies.items())
    return [
        value for name, value in cookies if name.startswith(_COOKIE) and re.fullmatch("[0-9a-f]{32}", value)
    ]


def _keep(user: Session) -> bool:
    draft = user.draft and replace(user.draft, basis=user.study.source, earlier={})
    index = getattr(user.study.benchmark, "source", None)
    sources = [each for each in (user.study.source, index, draft and draft.files) if isinstance(each, Files)]
    sizes: dict[Hashable, int] = {
        id(f.content): len(f.content or b"") for each in sources for f in each.files
    }
    sizes[user.token] = len(repr(user.study))  # The repr has the settings, but no file's content.
    return UPLOADS.put((user.browser_secret, user.token), (user.study, draft), sizes)


def _report_stopped_jobs(user: Session, browser_secrets: list[str]) -> None:
    for secret in browser_secrets:
        if labels := STOPPED_JOBS.get(secret):
            STOPPED_JOBS.discard(secret)
            user.warnings.append(
                "Unfinished work was stopped when its page was reloaded, closed or disconnected: "
                f"{list_names(labels)}. It has to run again from the start."
            )
