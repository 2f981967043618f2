"""Masks from a description of the transmitter (Part C), and their verification (E3)."""
