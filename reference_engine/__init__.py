"""A filing to results, by Rec. ITU-R S.1503. It never opens a file of the user, prints or exits.

- ``basics``       Part A: constants, array types and errors
- ``filed``        Part B: what is filed, and the limits that it must meet
- ``generation``   Part C and E3: masks from a payload, and their verification
- ``design``       a system on paper, and the search for what makes it pass
- ``physics``      D6: geometry, orbits and antennas
- ``examination``  D2 to D5 and D7: runs, searches, simulations and the decision
- ``running``      the examination as jobs, for threads, checkpoints and clusters
- ``recording``    D7.3: outcomes as records, with their warnings and their standing
- ``companions``   Recs S.1591, BO.1597, RS.1416 and IS.847

Of the other packages it may import only ``schemas``. Clause numbers are those of S.1503-3 unless an
edition is named.
"""
