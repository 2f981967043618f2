"""Several systems together against Resolution 76, by Working Party 4A's draft screening.

- ``limits``       Tables 1A to 1D
- ``planning``     which systems add up under each limit, and at which geometries
- ``convolution``  the sum of independent systems
- ``jobs``         estimates of that sum, and the sum on one clock
- ``judging``      a sum against its limit, as far as the runs support it
- ``stages``       the whole screening
- ``record``       the outcome as the record of ``schemas.aggregate``
"""
