"""A system on paper: its description, its satellites, its transmitters, and what makes it pass.

- ``system``        the description, whose keys are those of the TOML file
- ``shells``        Walker patterns and listed planes, as orbits and satellites
- ``repeat``        the height that closes a repeating track
- ``rules``         the operating rules, and the parameter sets that hold them
- ``transmitters``  the payloads of a system, and their masks
- ``standing``      what the records of one trial say
- ``solving``       the searches for the least restrictive value that passes
"""
