"""The results of any program, read for ``epfd compare`` and ``epfd examine --like``.

Within the validator it may import ``readers`` and ``basics``.
"""
