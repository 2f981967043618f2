import epfd


def computed(result):
    """What a result must repeat exactly: all but the times taken."""
    return [run.model_dump(exclude={"seconds"}) for run in result.runs]


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def examine(filing, **options):
    """Without the challenge at other geometries, which has tests of its own and adds jobs."""
    return epfd.examine(filing, challenge=False, **options)
