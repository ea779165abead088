"""The dashboard. Start it with `streamlit run app.py`."""

from pathlib import Path

# A spawned process imports this file under another name, and must not draw anything.
if __name__ == "__main__":
    from baselcore.dashboard.router import route

    route(Path(__file__).parent / "pages")
