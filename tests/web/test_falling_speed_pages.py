"""The daily pages and the work list say that a defect's speed limit is about to fall."""

import pytest

from tests.service.field_story import SEGMENTS, defect, order, run
from tests.web.networks import days_ago, planned_network, segment_page, text_of


@pytest.mark.parametrize("track_class", [3, 4])
def test_the_last_day_of_note_cs_higher_speed_is_announced_everywhere(site, track_class):
    network = planned_network(
        site.client,
        segments=[SEGMENTS[0] | {"passenger": False, "track_class": track_class}],
        tests=[run(days_ago(4), 100, 120)],
        defects=[defect("D", days_ago(4), 101), defect("E", days_ago(4), 109, repaired_date=days_ago(4))],
        slow_orders=[order(days_ago(4), 100.9, 101.1, 50)],
    )
    notice, life = f"30 mph from {days_ago(-1)} unless barred", f"defects/{network.rows('defects')[0]['id']}"
    pages = [network.page, *(f"{network.page}/{path}" for path in (life, "restrictions", "lists/defects"))]
    for address in (*pages, segment_page(network, "K1")):
        assert notice in text_of(site.client.get(address).raise_for_status()), address
    assert 'name="speed_mph" type="number" value="30' in site.client.get(pages[1]).text
    [item] = network.get("work", kind="defect")["work"]
    assert f"Note C, {notice}, joint bars by {days_ago(-6)}." in item["detail"]
