import json
import os
import subprocess
import sys

import pytest

from scenarios.registry import CALCULATIONS, SCENARIOS
from tests.asking import ask
from tests.live_server import COMMAND, railcadence, railcadence_here
from tests.preloading.launching import quick_prefix

SEGMENT = CALCULATIONS["next-interval"].example


def test_list_names_every_scenario():
    listed = railcadence("list", fresh=True).stdout
    assert [name for name in SCENARIOS if name not in listed] == []


def test_help_loads_none_of_the_heavy_libraries():
    imports = railcadence("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in imports
    assert [name for name in ("numpy", "pydantic", "fastapi", "sqlalchemy", "celery") if name in imports] == []


def test_json_is_what_the_route_returns(api):
    route = api.post("/v1/calculations/next-interval", json=SEGMENT).text
    done = railcadence("run", "next-interval", "--json")
    assert (done.stdout, done.stderr) == (route + "\n", "")


def test_table_keeps_every_digit_in_a_narrow_window_and_shows_warnings():
    shown = railcadence("run", "annual-cost", env={"COLUMNS": "40"}).stdout
    assert shown.startswith("Cheapest: 8 tests a year, at $909,349.")
    assert "1,996,731" in shown
    assert "optimum_at_model_limit" in shown


@pytest.mark.parametrize("encoding", ["ascii", pytest.param("cp1252", marks=pytest.mark.long)])
def test_table_survives_a_console_that_is_not_unicode(encoding):
    done = subprocess.run(
        [COMMAND, "run", "delayed-action"], capture_output=True, env=os.environ | {"PYTHONIOENCODING": encoding}
    )
    assert (done.returncode, b"13.98" in done.stdout) == (0, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_however_windows_saved_it(tmp_path, encoding):
    file = tmp_path / "segment.json"
    file.write_text(json.dumps(SEGMENT | {"tonnage_mgt": 12}, indent=2), encoding=encoding, newline="\r\n")
    assert json.loads(railcadence_here("run", "next-interval", file, "--json").stdout)["next_interval_mgt"] == 18


def test_set_takes_numbers_text_and_nested_fields():
    changes = ["annual_mgt=90", "spacing=constant", "formation.shape=3", 'miss_model={"kind": "physical"}']
    done = railcadence_here("run", "inspection-schedule", "--json", *(f"--set={change}" for change in changes))
    inputs = json.loads(done.stdout)["inputs"]
    assert (inputs["annual_mgt"], inputs["spacing"], inputs["formation"]["shape"]) == (90, "constant", 3)
    assert (inputs["tests_per_year"], inputs["miss_model"]["kind"]) == (4, "physical")


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (["next-intreval"], {}, 'Did you mean "next-interval"'),
        (["next-interval", "missing.json"], {}, "Cannot read missing.json"),
        (["next-interval", "-"], {"input": "{"}, "broken at line 1"),
        (["next-interval", "-"], {"input": "[]"}, "must be a JSON object"),
        (["next-interval", "--set", "track_miles=-1"], {}, "track_miles: Must be at least"),
        (["next-interval", "--set", "track_miles=1,5"], {}, 'a number, not "1,5"'),
        (["next-interval", "--set", "track_miles"], {}, "FIELD=VALUE"),
        (["next-interval", "--set", "track_miles.x=1"], {}, "Cannot set"),
        (["delayed-action", "--set", "replicates=1e9"], {}, "Too large to run"),
        (["next-interval"], {"env": {"RAILCADENCE_LEASE_SECONDS": "soon"}}, "RAILCADENCE_LEASE_SECONDS"),
        (["next-interval"], {"env": {"RAILCADENCE_DATABASE_URL": "mysql://me:secret@localhost/x"}}, "SQLite"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_no_traceback(arguments, options, cause):
    done = railcadence_here("run", *arguments, **options)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
    assert "secret" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_goes_to_a_terminal_on_standard_error_and_leaves_the_json_clean():
    terminal, its_end = os.openpty()
    command = [*quick_prefix(), COMMAND, "run", "delayed-action", "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=its_end, env=os.environ | {"TERM": "xterm"})
    os.set_blocking(terminal, False)
    assert b"delayed-action" in os.read(terminal, 100_000)
    assert json.loads(done.stdout)["replicates"] == 1000
    os.close(terminal)
    os.close(its_end)


def test_db_upgrade_creates_the_database_and_then_leaves_it(tmp_path):
    folder = tmp_path / "100% new?" if os.name == "posix" else tmp_path / "100% new"
    assert "was created" in railcadence("db", "upgrade", env={"RAILCADENCE_DATA_DIR": str(folder)}).stdout
    assert "is up to date" in railcadence("db", "upgrade", "--data-dir", folder).stdout
    assert (folder / "railcadence.db").exists()


def test_a_file_that_is_no_database_is_named_and_left_alone(tmp_path):
    (tmp_path / "railcadence.db").write_text("my notes " * 100)
    done = railcadence("db", "upgrade", "--data-dir", tmp_path)
    assert (done.returncode, "not a database" in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert (tmp_path / "railcadence.db").read_text() == "my notes " * 100


@pytest.mark.long
def test_a_kernel_runs_without_a_writable_cache_folder(tmp_path):
    (tmp_path / "a file").touch()
    done = railcadence("run", "crack-growth", "--json", env={"NUMBA_CACHE_DIR": str(tmp_path / "a file" / "cache")})
    assert json.loads(done.stdout) == ask("crack-growth", **CALCULATIONS["crack-growth"].example)
