"""Results to HTML, text, CSV and JUnit. Nothing here computes a result.

There is one package for each kind of record. They share ``common`` and ``templates``, and do not
import each other; ``records`` and ``spreadsheet`` serve every kind. It may import any package but
``epfd``.
"""
