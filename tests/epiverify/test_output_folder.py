"""``--out`` replaces only what epiverify wrote, and all of it or none."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from checks.errors import InputError
from epiverify.files import output_folder as writer
from epiverify.files.output_folder import output_folder

CASES = Path(__file__).parents[1] / "faults" / "cases"
RELEASED = Path(__file__).with_name("released_output")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def write(out, files, command="check"):
    with output_folder(out, command) as folder:
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)


def test_the_users_own_manuscript_is_kept(run, tmp_path):
    (tmp_path / "manuscript.tex").write_text("Three years of work.")
    status, out, err = run("analyze", CASES / "s_out_first.toml", "--out", tmp_path)
    assert (status, out) == (2, "")
    assert f"{tmp_path / 'manuscript.tex'}: --out would overwrite" in err
    assert contents(tmp_path) == {"manuscript.tex": b"Three years of work."}


def test_a_second_model_leaves_no_certificate_of_the_first(run, tmp_path):
    run("check", CASES / "s_out_long_ids.toml", "--out", tmp_path)
    ids = {json.loads(text)["id"] for text in contents(tmp_path / "certificates").values()}
    assert {name[-1] for name in ids} == {"1", "2"}

    _, out, _ = run("check", CASES / "s_out_second.toml", "--json", "--out", tmp_path)
    claims = [claim["id"] for claim in json.loads(out)["claims"]]
    _, out, _ = run("replay", tmp_path, "--json")
    assert [replayed["id"] for replayed in json.loads(out)["certificates"]] == claims

    # The three lines of instructions work, with no package in reach.
    program, *arguments = (tmp_path / "how-to-check.txt").read_text().splitlines()[1].split()
    assert program == "python3"
    command = [sys.executable, "-E", "-S", *arguments]
    checked = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert claims[0] in checked.stdout


def test_a_run_replaces_its_commands_files_and_no_others(tmp_path):
    (tmp_path / "certificates").mkdir()
    (tmp_path / "certificates" / "notes.json").write_text("{}")
    write(tmp_path, {"a.tex": "1", "figures/a.pdf": "1", "certificates/a.json": "1"})
    write(tmp_path, {"scan.csv": "1"}, "scan")
    assert "certificates/a.json" in contents(tmp_path)
    write(tmp_path, {"analysis.json": "1", "certificates/b.json": "1"}, "analyze")
    write(tmp_path, {"a.tex": "2"})
    assert contents(tmp_path).keys() == {
        *(".epiverify", "a.tex", "scan.csv", "analysis.json"),
        *("certificates/notes.json", "certificates/b.json"),
    }
    assert (tmp_path / "a.tex").read_text() == "2"
    assert not (tmp_path / "figures").exists()


def test_an_edited_file_is_the_users(tmp_path):
    ours = "% Written by epiverify from the formulas that it checked.\n"
    write(tmp_path, {"report.tex": ours})
    (tmp_path / "report.tex").write_text(ours + "My remark.")
    write(tmp_path, {"b.tex": "1"})
    before = contents(tmp_path)
    assert before["report.tex"].endswith(b"My remark.")
    with pytest.raises(InputError, match=r"report\.tex: --out would overwrite"):
        write(tmp_path, {"b.tex": "2", "report.tex": ours})
    assert contents(tmp_path) == before


@pytest.mark.parametrize("obstacle", ["file", "folder", "link"])
def test_what_is_in_the_way_is_named(tmp_path, obstacle):
    if obstacle == "file":
        (tmp_path / "figures").touch()
    elif obstacle == "folder":
        (tmp_path / "figures" / "a.pdf").mkdir(parents=True)
    else:
        (tmp_path / "a.tex").symlink_to(tmp_path / "elsewhere")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match="would overwrite"):
        write(tmp_path, {"a.tex": "1", "figures/a.pdf": "1"})
    assert sorted(tmp_path.rglob("*")) == before


def test_an_interrupted_run_leaves_the_earlier_output_whole(tmp_path, monkeypatch):
    write(tmp_path, {"a": "1", "b": "1", "c": "1"})
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt), output_folder(tmp_path, "check") as folder:
        (folder / "a").write_text("2")
        raise KeyboardInterrupt
    assert contents(tmp_path) == before

    def move(source, target):
        if source.parts[-2:] == ("new", "b"):
            raise OSError(28, "No space left on device", str(target))
        source.rename(target)

    monkeypatch.setattr(writer.shutil, "move", move)
    with pytest.raises(InputError, match="b: cannot write there: No space left"):
        write(tmp_path, {"a": "2", "b": "2"})
    assert {**contents(tmp_path), ".epiverify": 0} == {**before, ".epiverify": 0}


def test_the_run_after_a_killed_one_clears_its_draft(tmp_path):
    write(tmp_path, {"a": "1"})
    script = """if True:
        import os, pathlib, sys
        from epiverify.files.output_folder import output_folder
        with output_folder(pathlib.Path(sys.argv[1]), "check") as folder:
            (folder / "a").write_text("2")
            os._exit(9)"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == 9
    assert (tmp_path / "a").read_text() == "1"
    write(tmp_path, {"b": "3"})
    assert contents(tmp_path).keys() == {".epiverify", "b"}


def test_a_record_cannot_name_a_file_outside_its_folder(tmp_path):
    write(tmp_path, {"a": "1"})
    (out := tmp_path / "out").mkdir()
    (out / ".epiverify").write_text((tmp_path / ".epiverify").read_text().replace('"a"', '"../a"'))
    write(out, {"b": "1"})
    assert (tmp_path / "a").exists()


def test_the_first_releases_folder_is_ours_unless_it_was_edited(tmp_path):
    old, edited = (shutil.copytree(RELEASED, tmp_path / name) for name in ("old", "edited"))
    new = {name: "new" for name in contents(old) if not name.startswith("certificates")}
    new["certificates/other.json"] = "new"
    write(old, new, "analyze")
    assert contents(old).keys() == {".epiverify", *new}
    assert (old / "manuscript.tex").read_text() == "new"

    with (edited / "manuscript.tex").open("a") as file:
        file.write("My remark.")
    with pytest.raises(InputError, match=r"edited/manuscript\.tex: --out would overwrite"):
        write(edited, new, "analyze")


@pytest.mark.parametrize(("statement", "status"), [("x > 0", 0), ("x > 1", 1)])
def test_a_closed_pipe_does_not_change_the_exit_status(statement, status):
    reader, pipe = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "epiverify", "prove", statement]
    done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    os.close(pipe)
    assert (done.returncode, done.stderr) == (status, b"")
