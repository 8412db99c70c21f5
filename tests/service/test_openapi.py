"""The OpenAPI document and the API browser."""

import re
import subprocess
import sys

from tests.live_server import LiveServer


def test_every_operations_example_runs_in_the_order_shown(api):
    document, ran = api.get("/openapi.json").json(), 0
    for path, methods in sorted(document["paths"].items(), key=lambda item: "delete" in item[1]):
        for method, operation in methods.items():
            examples = {
                parameter["name"]: next(iter(parameter["examples"].values()))["value"]
                for parameter in operation.get("parameters", [])
                if parameter["required"]
            }
            body = operation.get("requestBody") and operation["requestBody"]["content"]["application/json"]["example"]
            answer = api.request(method, path.format(**examples), json=body)
            assert answer.is_success, (method, path, answer.text)
            assert '"error":{' not in answer.text
            if answer.status_code == 202:
                api.get(answer.headers["Location"], params={"wait": 60})
            ran += 1
    assert ran >= 19


def test_every_reference_resolves(api):
    answer = api.get("/openapi.json")
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', answer.text)) <= set(
        answer.json()["components"]["schemas"]
    )


def test_the_browser_is_served_whole_from_this_host(api):
    page = api.get("/", follow_redirects=True).text
    assert "//" not in page
    assert '"validatorUrl": null' in page
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert [api.get(asset).status_code for asset in assets] == [200] * 3


def test_schemathesis_finds_no_fault(tmp_path):
    # Small limits keep the fuzzer's jobs short, and bring the limits' own answers within its reach.
    limits = {"RAILCADENCE_MAX_SIMULATION_SECONDS": "0.5", "RAILCADENCE_MAX_CALCULATION_SECONDS": "0.5"}
    with LiveServer(tmp_path, env=limits) as running:
        fuzzed = subprocess.run(
            [
                *(sys.executable, "-X", "utf8", "-m", "schemathesis.cli", "run", f"{running.url}/openapi.json"),
                *("--seed=1990", "--max-examples=40", "--generation-database=none", "--checks=all", "--no-color"),
                # A request can fit the schema and still be refused: no schema can say that a curve must rise.
                "--exclude-checks=positive_data_acceptance",
            ],
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            timeout=600,
        )
    print(fuzzed.stdout[-6000:])
    assert fuzzed.returncode == 0, fuzzed.stderr
    assert "Traceback" not in running.log()
