"""The OpenAPI document and the API browser."""

import os
import re
import subprocess
import sys

import pytest

from tests.access.keyed import bearer, in_this_process
from tests.live_server import LiveServer
from tests.service.stored import SYNTHETIC

# Every route is in exactly one part, so that the workers can share the longest fuzzing.
PARTS = {
    "simulations": "--include-path-regex=^/v1/simulations/.",
    "the other routes": "--exclude-path-regex=^/v1/(calculations|simulations)/.",
}
if "FUZZING_EXAMPLES" in os.environ:  # `make campaign` sets it. These would take CI past its half hour
    PARTS["calculations a to g"] = "--include-path-regex=^/v1/calculations/[a-g]"
    PARTS["the other calculations"] = "--include-path-regex=^/v1/calculations/[^a-g]"


@pytest.mark.long
def test_every_operations_example_runs_in_the_order_shown(api):
    """Those of the keys would close this service, so they run on one of their own."""
    assert run_examples(api, api.get("/openapi.json").json(), of_keys=False) > 50


@pytest.mark.long
def test_the_examples_of_the_keys_run_with_an_admin_key(api, tmp_path):
    with in_this_process(tmp_path) as service:
        chief = service.post("/v1/keys", json={"name": "chief", "scope": "admin"}).json()
        service.headers.update(bearer(chief["token"]))
        assert run_examples(service, api.get("/openapi.json").json(), of_keys=True) == 3


def run_examples(api, document, *, of_keys):
    shown = [tag["name"] for tag in document["tags"]]
    operations = [
        (path, method, each) for path, methods in document["paths"].items() for method, each in methods.items()
    ]
    operations = [found for found in operations if (found[2]["tags"] == ["keys"]) == of_keys]
    # An alert needs a host that the operator allows. tests/alerts/test_live.py calls each of these routes.
    operations = [found for found in operations if found[2]["tags"] != ["alerts"]]
    for path, method, operation in sorted(
        operations, key=lambda found: (found[1] == "delete", shown.index(found[2]["tags"][0]))
    ):
        required = (parameter for parameter in operation.get("parameters", []) if parameter["required"])
        examples = {parameter["name"]: parameter["examples"]["example"]["value"] for parameter in required}
        content = operation.get("requestBody", {}).get("content", {})
        files = [("files", (file.name, file.read_bytes())) for file in SYNTHETIC if "multipart/form-data" in content]
        body = content.get("application/json", {}).get("example")
        answer = api.request(method, path.format(**examples), json=body, files=files or None)
        assert answer.is_success, (method, path, answer.text)
        assert '"error":{' not in answer.text
        if answer.status_code == 202:
            assert api.get(answer.headers["Location"], params={"wait": 60}).json()["status"] == "succeeded"
    return len(operations)


def test_every_reference_resolves(api):
    answer = api.get("/openapi.json")
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', answer.text)) <= set(
        answer.json()["components"]["schemas"]
    )


def test_renamed_schemas_keep_their_released_names(api):
    assert {name for name in api.get("/openapi.json").json()["components"]["schemas"] if "__" in name} == {
        "scenarios__adaptive__outcomes__Outcome",
        "scenarios__adaptive__outcomes__YearFigures",
        "scenarios__defect_clusters__DefectCluster",
        "scenarios__delayed__schema__Outcome",
        "scenarios__delayed__schema__YearFigures",
        "scenarios__plan__segment_schema__DefectCluster",
    }


def test_the_browser_is_served_whole_from_this_host(api):
    page = api.get("/docs").text
    assert "//" not in page
    assert '"validatorUrl": null' in page
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert [api.get(asset).status_code for asset in assets] == [200] * 3


@pytest.mark.long
@pytest.mark.parametrize("routes", PARTS.values(), ids=[f"at every bound, {part}" for part in PARTS])
def test_schemathesis_finds_no_fault(tmp_path, routes):
    # Small limits keep the fuzzer's jobs short, and bring the limits' own answers within its reach.
    limits = {"RAILCADENCE_MAX_SIMULATION_SECONDS": "0.5", "RAILCADENCE_MAX_CALCULATION_SECONDS": "0.5"}
    # A long wait for a job that is still queued is right, but the fuzzer would take it for a hang.
    (tmp_path / "schemathesis.toml").write_text('[parameters]\n"query.wait" = 0.1\n')
    with LiveServer(tmp_path, env=limits) as running:
        running.client.put("/v1/networks/example", json={})  # the name that the examples use
        running.client.get("/openapi.json")  # the first request builds it, which can outlast the fuzzer's timeout
        fuzzed = subprocess.run(
            [
                *(sys.executable, "-X", "utf8", "-m", "schemathesis.cli", "run", f"{running.url}/openapi.json"),
                *(
                    "--seed=1990",
                    f"--max-examples={os.environ.get('FUZZING_EXAMPLES', 4)}",  # beyond those at every bound
                    routes,
                    "--generation-database=none",
                    "--checks=all",
                    "--no-color",
                ),
                # These would shut the fuzzer out of the service, or of the network that its other requests use.
                # They are not one pattern, because schemathesis leaves out only what matches all of its patterns.
                *(f"--exclude-operation-id={name}" for name in ("make_a_key", "rename_a_network", "archive_a_network")),
                # A request can fit the schema and still be refused: no schema can say that a curve must rise.
                "--exclude-checks=positive_data_acceptance",
            ],
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            timeout=1500,
        )
    print(fuzzed.stdout[-6000:])
    assert fuzzed.returncode == 0, fuzzed.stderr
    assert "Traceback" not in running.log()
