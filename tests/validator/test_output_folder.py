"""An output folder never shows an earlier result as current, nor a record with another's report."""

import contextvars
import os
from pathlib import Path

import pytest

from reference_engine.basics.errors import InputError, OutputError
from validator.writers.atomic import write_atomically
from validator.writers.folder import output_folder, publish

NAMES = ("conformance.json", "report.html", "junit.xml")


def run(out, content, **options):
    with output_folder(out, NAMES[0], **options) as folder:
        if isinstance(content, BaseException):
            raise content
        publish(folder, dict.fromkeys(NAMES, content))


def contents(folder):
    files = (path for path in folder.iterdir() if path.is_file() and path.name != ".lock")
    return {path.name: path.read_text("utf-8") for path in files}


def earlier(folder):
    return [contents(path) for path in sorted(folder.glob("earlier-*"))]


def lock(monkeypatch, locked):
    """As on Windows, a file that is open can be neither moved nor replaced."""

    def replace(source, target):
        if locked in (source, target):
            raise PermissionError(13, "The process cannot access the file")
        os.replace(source, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize("failure", [InputError("refused"), KeyboardInterrupt()])
def test_each_failure_sets_the_earlier_files_aside_and_a_success_replaces_them(tmp_path, failure):
    (tmp_path / "notes.txt").write_text("mine", "utf-8")
    for content in ("first", "second"):
        run(tmp_path, "replaced")
        run(tmp_path, content)
        for _ in range(2):
            with pytest.raises(type(failure)):
                run(tmp_path, failure)
        assert contents(tmp_path) == {"notes.txt": "mine"}
    assert earlier(tmp_path) == [dict.fromkeys(NAMES, "first"), dict.fromkeys(NAMES, "second")]
    assert len(failure.__notes__) == 2 and "earlier-" in failure.__notes__[0]


def test_the_earlier_record_goes_before_the_work_unless_the_command_reads_it(tmp_path):
    run(tmp_path, "first")
    reads = [tmp_path / NAMES[0]]
    with pytest.raises(InputError), output_folder(tmp_path, NAMES[0], reads=reads):
        assert contents(tmp_path) == dict.fromkeys(NAMES, "first")
        raise InputError
    assert contents(tmp_path) == {}
    run(tmp_path, "second")
    with output_folder(tmp_path, NAMES[0]):
        assert contents(tmp_path) == {}
    assert len(earlier(tmp_path)) == 2


@pytest.mark.parametrize("name", NAMES)
def test_a_locked_file_leaves_the_earlier_files_together(tmp_path, monkeypatch, name):
    run(tmp_path, "first")
    lock(monkeypatch, tmp_path / name)
    with pytest.raises(OutputError, match=f"{name}: .*close it.*an earlier result"):
        run(tmp_path, "second")
    assert (contents(tmp_path), earlier(tmp_path)) == (dict.fromkeys(NAMES, "first"), [])
    with pytest.raises(OutputError, match="close it"):
        write_atomically(tmp_path / name, "third")


@pytest.mark.parametrize("name", NAMES)
def test_new_files_arrive_together_or_not_at_all(tmp_path, monkeypatch, name):
    run(tmp_path, "first")
    with pytest.raises(OutputError, match="close it"), output_folder(tmp_path, NAMES[0]):
        lock(monkeypatch, tmp_path / name)
        publish(tmp_path, dict.fromkeys(NAMES, "second"))
    assert (contents(tmp_path), earlier(tmp_path)) == ({}, [dict.fromkeys(NAMES, "first")])


def test_a_folder_is_for_one_command_and_one_kind_of_record(tmp_path):
    with output_folder(tmp_path, NAMES[0]):
        run(tmp_path, "within the same command")
        with pytest.raises(OutputError, match="another epfd command"):
            contextvars.Context().run(run, tmp_path, "from another")
    refused = pytest.raises(OutputError, match=r"holds conformance\.json")
    with refused, output_folder(tmp_path, "survey.json"):
        pass
    assert contents(tmp_path) == dict.fromkeys(NAMES, "within the same command")


def test_a_refused_command_leaves_no_empty_folder(tmp_path):
    with pytest.raises(InputError):
        run(tmp_path / "new", InputError())
    assert list(tmp_path.iterdir()) == []


def test_an_examination_may_share_the_folder_of_a_mask_verification(tmp_path):
    for record in ("verification.json", "results.json"):
        with output_folder(tmp_path, record) as folder:
            publish(folder, {record: "{}", "report.html": record})
    assert (tmp_path / "verification.json").exists()
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == "results.json"
