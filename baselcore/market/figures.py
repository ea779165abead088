"""A table of one number a ticker, such as expected returns or holdings."""


def read_figures(content: bytes, name: str) -> dict[str, float]:
    """The figures in a file, by ticker."""
    return parse_figures(content.decode())


def parse_figures(text: str) -> dict[str, float]:
    """The figures in typed text, by ticker."""
    rows = [line.replace(",", " ").split() for line in text.splitlines() if line.strip()]
    return {ticker: float(cell.rstrip("%")) / (100 if "%" in cell else 1) for ticker, cell in rows}
