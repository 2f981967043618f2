"""Searches and simulations as jobs, and the workers that do their parts.

It may import ``examination`` and what lies below that. Stores and clusters are passed in.
"""
