"""Plots. Each function takes a result and optional matplotlib axes, and returns the axes.

`overview` gives the whole figure that `--plot` draws. The names are listed in `__init__.pyi`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
