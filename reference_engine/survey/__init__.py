"""The limits of Article 22 at every geometry (D3), where S.1503 simulates only one.

- ``scope``       the geometries that a user asks about
- ``estimating``  the distribution at a geometry, from a few thousand well chosen instants
- ``jobs``        estimates and ordinary runs at many geometries, as jobs
- ``ridges``      the narrow lines of geometries that no grid would meet
- ``grid``        the geometries to start from
- ``search``      from there towards the worst ones
- ``confirming``  ordinary runs at those, which alone decide
- ``stages``      the whole survey
- ``challenge``   a quick survey, against the passes of an examination
- ``record``      the outcome as the record of ``schemas.survey``
"""
