"""Basel Allocator: choose a stock portfolio under a Basel capital limit.

The public API is the names in `__init__.pyi`, here and in `baselcore.charts`. Each is imported on first use,
so that the command line starts at once.
"""

import lazy_loader

__version__ = "1.0.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("charts")  # `from baselcore import *` gives functions and classes only
