"""Validate non-GSO filings, compute epfd and test implementations by Rec. ITU-R S.1503."""

__version__ = "0.1.0"
