"""The product's mark: three bars under a cap. A Material icon for the tab would be fetched from Google."""

from baselcore.charts.style import BLUE

_BARS = '<path d="M0 4h26v3H0zM1 18h6v10H1zM10 9h6v19h-6zM19 14h6v14h-6z"/>'
_NAME = '<text x="34" y="24" font-family="sans-serif" font-size="20" font-weight="700">Basel Allocator</text>'


def _picture(width: int, content: str) -> str:
    size = f'viewBox="0 0 {width} 32" width="{width}" height="32"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} fill="{BLUE}">{content}</svg>'


ICON = _picture(26, _BARS)
LOGO = _picture(190, _BARS + _NAME)
