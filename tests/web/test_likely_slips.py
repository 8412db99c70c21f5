"""What a calculator's page says about inputs that were probably mistyped."""

import pytest

from scenarios.registry import SCENARIOS
from service.web.case_links import packed
from service.web.forms.filling import filled
from service.web.forms.schema import form_of
from tests.web.networks import HTML, days_ago, text_of


def shown(site, name, **changes):
    return text_of(site.client.get(f"/calculators/{name}", params={"case": packed(SCENARIOS[name].example | changes)}))


@pytest.mark.parametrize(("name", "field"), [("next-interval", "last_test_date"), ("remedial-action", "found_on")])
def test_a_past_event_that_is_still_to_come_is_pointed_out_by_the_page_alone(site, name, field):
    assert "is 2162-11-17, which is still to come" in shown(site, name, **{field: "2162-11-17"})
    assert "still to come" not in shown(site, name, **{field: days_ago(0)})
    answer = site.client.post(f"/v1/calculations/{name}", json=SCENARIOS[name].example | {field: "2162-11-17"})
    assert (answer.status_code, "still to come" in answer.text) == (200, False)


def test_a_size_that_may_be_a_fraction_is_pointed_out(site):
    assert "If you mean 80%, type 80." in shown(site, "remedial-action", size_pct=0.8)
    assert "If you mean" not in shown(site, "remedial-action", size_pct=8)


@pytest.mark.parametrize(("typed", "is_hinted"), [("53", True), ("530", False), ("530%", False)])
def test_a_share_that_would_do_as_a_percentage_is_told_so(site, typed, is_hinted):
    name = "annual-cost"
    entries = filled(form_of(name), SCENARIOS[name].example).entries | {"/tax_fraction": typed, "action": "run"}
    said = text_of(site.client.post(f"/calculators/{name}", data=entries, headers=HTML))
    assert "Must be at most 1" in said
    assert ("If you mean" in said, "type 53% or 0.53." in said) == (is_hinted, is_hinted)
