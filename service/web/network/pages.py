"""Registers every page of a network, and the functions that their templates share."""

from fastapi import FastAPI

from scenarios.plan.decisions import breaks_in_words
from scenarios.plan.schedule_words import schedule_rows
from service.context import Context
from service.networks.defect_life import LIFE_TABLES
from service.web.network import labels
from service.web.network.acknowledging import add_reason_pages, standing_of
from service.web.network.alerts import add_alert_pages
from service.web.network.awaited_past import wait_for_past_plans
from service.web.network.decisions.budget import add_budget_page
from service.web.network.decisions.renewal import add_renewal_page
from service.web.network.decisions.scorecard import add_scorecard_page
from service.web.network.decisions.showing import with_interval
from service.web.network.decisions.traffic import add_traffic_page
from service.web.network.defect_life import add_defect_life_pages
from service.web.network.entrance import add_entrance_pages
from service.web.network.following import add_following_route
from service.web.network.itinerary.pages import add_itinerary_pages
from service.web.network.listing import PAGE_SIZES, tone_of
from service.web.network.packet import add_packet_page
from service.web.network.plan_lists import state_of
from service.web.network.reason_links import links_for
from service.web.network.record import add_record_pages
from service.web.network.record_forms import as_typed
from service.web.network.record_search import add_record_search_page
from service.web.network.record_table import PLACELESS_TABLES, add_table_pages
from service.web.network.record_work import add_record_work_page
from service.web.network.restrictions import add_restrictions_page
from service.web.network.saved_mapping_list import add_saved_mapping_form
from service.web.network.schedule import add_schedule_page
from service.web.network.segment import add_segment_pages
from service.web.network.settings import add_settings_page
from service.web.network.today import add_today_pages
from service.web.network.upload import add_import_pages
from service.web.network.write_list import add_write_list_forms
from service.web.rendering import TEMPLATES
from service.web.wording import dollars, milepost

TEMPLATES.globals.update(
    needs_of=labels.needs_of,
    value_text=labels.value_text,
    tone_of=tone_of,
    as_typed=as_typed,
    links_for=links_for,
    schedule_rows=schedule_rows,
    state_of=state_of,
    standing_of=standing_of,
    life_tables=LIFE_TABLES,
    page_sizes=PAGE_SIZES,
    placeless_tables=PLACELESS_TABLES,
)
TEMPLATES.filters.update(milepost=milepost)
TEMPLATES.globals.update(with_interval=with_interval, breaks_in_words=breaks_in_words, dollars=dollars)


def add_network_pages(app: FastAPI, context: Context) -> None:
    wait_for_past_plans(app)
    add_entrance_pages(app, context)
    add_today_pages(app, context)
    add_following_route(app, context)
    add_segment_pages(app, context)
    add_record_work_page(app, context)
    add_record_pages(app, context)
    add_defect_life_pages(app, context)
    add_table_pages(app, context)
    add_record_search_page(app, context)
    add_settings_page(app, context)
    add_import_pages(app, context)
    add_write_list_forms(app, context)
    add_saved_mapping_form(app, context)
    add_schedule_page(app, context)
    add_budget_page(app, context)
    add_renewal_page(app, context)
    add_traffic_page(app, context)
    add_scorecard_page(app, context)
    add_itinerary_pages(app, context)
    add_restrictions_page(app, context)
    add_packet_page(app, context)
    add_alert_pages(app, context)
    add_reason_pages(app, context)
