"""The distribution of the epfd at a geometry, from a few thousand of a run's instants.

Scattered instants give its body. Its tail comes from instants at which a satellite is near the
beam, which are found from the tracks and weighted by how often a satellite is there. At each
instant the whole fleet is placed, and its entries are selected and added as in D5.

- ``family``     the runs that one estimate serves
- ``spread``     whether a run favours some longitudes
- ``kernels``    everything that is compiled
- ``tracks``     the passes of a run, and where they cross a beam
- ``instants``   which instants to take, and what each weighs
- ``fleet``      the satellites that can be heard at those instants
- ``gains``      antennas and masks as tables
- ``sky``        the entries, and their sum
- ``base``       from those to a weighted sample, for ``downlink``, ``uplink``, ``inter_satellite``
- ``estimator``  the one of those that a family needs
- ``margins``    a weighted sample against a limit

Only ``family``, ``spread`` and ``margins`` can be imported without loading Numba.
"""
