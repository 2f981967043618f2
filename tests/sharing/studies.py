"""Studies for tests: a template with some of its values changed."""

import tomllib

from reference_engine.companions import methods


def study(method, **changes):
    """A change is keyed by its path, joined with "__". None removes the key."""
    data = tomllib.loads(methods.template(method))
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("__"))
        table = data
        for key in parents:
            table = table[key]
        if value is None:
            table.pop(last, None)
        else:
            table[last] = value
    return methods.METHODS[method].study.model_validate(data)


def assess(method, **changes):
    return methods.METHODS[method].assess(study(method, **changes))
