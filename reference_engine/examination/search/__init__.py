"""The worst-case geometry (D3): what both paths share.

It may import ``simulation`` and what lies below that, but neither path.
"""
