"""Users' files to checked values and findings, and values to files.

- ``building``  the description of a system to the files of its filing
- ``shifting``  masks raised or lowered in the text of their XML
- ``filing``, ``large_stations``, ``limits_file``, ``results``: one for each thing that is read
- ``writers``  filings and masks to files
- ``rules``    tables and masks to the parts of a Filing, with what is wrong with them
- ``notice``   the rows and the masks of one notice
- ``readers``  bytes to tables and documents
- ``basics``   text, size limits, and the catalogue of rules

It may import ``reference_engine`` and ``schemas``.
"""
