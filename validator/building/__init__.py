"""A system's description to the files of a filing.

- ``files``       the description to every file, in memory
- ``masks``       a mask generated from its payload, or taken from a user's file
- ``tables``      the SNS tables
- ``parameters``  the operating parameters as XML
"""
