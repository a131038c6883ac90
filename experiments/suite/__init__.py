"""Our experiments. Each has a folder, whose ``__init__.py`` declares it.

Its ``measure.py`` has ``measure(context)``, which computes one cell in the worker. Editing that file, or anything that
it imports, makes the experiment's records stale. So the figures are drawn in another, ``figures.py``.
"""
