"""Saving the study to a file, and opening one."""

import streamlit as st

from baselcore.dashboard import state
from baselcore.dashboard.state import links
from baselcore.dashboard.state.store import KEEP_HOURS
from baselcore.dashboard.widgets import view
from baselcore.errors import InputError
from baselcore.market import Files
from baselcore.study.storage import dump_study, load_study

# Only the browser can write to the clipboard. Its clipboard API needs HTTPS or localhost, so a plain HTTP
# server falls back on the older command, and then on asking the user.
_COPY_BUTTON = """
<button id="copy-link" type="button" aria-live="polite" style="font: inherit; color: inherit; cursor: pointer;
  background: none; border: 1px solid rgba(138, 144, 153, 0.5); border-radius: 6px; padding: 6px 12px"
>Copy the link</button>
<script>
document.getElementById("copy-link").onclick = async ({currentTarget: button}) => {
  const copyBySelection = () => {
    const box = Object.assign(document.createElement("textarea"), {value: location.href});
    button.after(box);
    box.select();
    const isCopied = document.execCommand("copy");
    box.remove();
    return isCopied;
  };
  const attempt = navigator.clipboard?.writeText(location.href).then(() => true, copyBySelection);
  const isCopied = await (attempt ?? copyBySelection());
  button.textContent = isCopied ? "Copied" : "Blocked: copy the address bar";
  setTimeout(() => { button.textContent = "Copy the link"; }, 3000);
};
</script>
"""


def draw() -> None:
    study, bundle = state.study(), True
    if links.is_linkable(study):
        st.caption("The page's address holds these settings, with any holdings.")
        st.html(_COPY_BUTTON, unsafe_allow_javascript=True)
    else:
        st.caption(
            "A link cannot carry uploaded files or very long settings. The server keeps them for this "
            f"browser for up to {KEEP_HOURS} hours, so a reload restores them, but not results. Save the "
            "study to keep or share it."
        )
    if isinstance(study.source, Files):
        note = "Without it, the study names each file and its digest, and needs the same files to open."
        bundle = st.toggle("Include the data", True, key="bundle", help=note, persist_state="session")
    view.download_button(
        "Save the study", lambda: dump_study(study, bundle=bundle), "study.json", "application/json"
    )
    # A new key empties the uploader, which would otherwise name a study that has since been changed.
    key = f"open.{st.session_state.get('studies_opened', 0)}"
    st.file_uploader(
        "Open a study",
        accept_multiple_files=True,
        key=key,
        help="A saved .json file. If it was saved without its data, add the data files too.",
        on_change=_open,
        args=(key,),
    )


def _open(key: str) -> None:
    uploads = st.session_state[key] or []
    studies = [file for file in uploads if file.name.lower().endswith(".json")]
    data = [file.getvalue() for file in uploads if not file.name.lower().endswith(".json")]
    if not uploads:
        return
    try:
        if len(studies) != 1:
            raise InputError(f"There are {len(studies)} .json files to open. Choose exactly one saved study.")
        state.adopt(load_study(studies[0].getvalue(), data))
    except InputError as error:
        state.notify(error)
    else:
        st.session_state["studies_opened"] = st.session_state.get("studies_opened", 0) + 1
