"""Masks from a description of the transmitter (Part C), and their verification (E3).

It may import ``physics``, ``filed``, ``basics`` and the kernels of ``examination.fast``.
"""
