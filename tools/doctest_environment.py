"""Sage's usual names for doctests, with the package loaded but none of its names defined.

``sage -t`` forks for each file. Without this, each fork would spend most of its time on imports.
"""

import importlib as _importlib

from sage.repl.ipython_kernel.all_jupyter import *  # noqa: F403

_importlib.import_module("sage_indexcoding")
