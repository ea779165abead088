"""The Streamlit dashboard. `router` draws the frame and runs the page that the address names."""
