"""Part E: the conformance cases, how each was derived, the runner, and comparison.

- ``authoring``   writes the stored cases of ``data``
- ``acceptance``  whole filings for a closed program, and the judging of its results
- ``comparison``  E4: results or records side by side
- ``running``     puts cases to a candidate
- ``judging``     judges its answers and finds what the wrong ones show
- ``reference``   the engine as a candidate
- ``faults``      deliberately wrong implementations
- ``suite``       the cases, stored or drawn at random
- ``derivation``  a second implementation, from which expected values come
- ``protocol``    the operations and their messages

Imports run down this list. It may import ``validator``, ``reference_engine`` and ``schemas``.
"""
