"""The acceptance pack: whole filings for a program that has no adapter, and their judging.

- ``power``     which planted faults the pack catches
- ``testing``   a folder of results to a conformance record
- ``judging``   one filing's runs, aspect by aspect
- ``export``    the filings as files
- ``examiner``  the derivation as a whole examining program
- ``pack``      the filings, from ``downlinks``, ``others`` and the ``parts`` that they share

Within Part E it may import everything but ``authoring``.
"""
