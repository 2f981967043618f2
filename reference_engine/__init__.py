"""A filing to results, by Rec. ITU-R S.1503. It never opens a file of the user, prints or exits.

Clause numbers are those of S.1503-3 unless an edition is named.
"""
