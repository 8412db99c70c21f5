"""Register the routes of the calculators and the jobs."""

from fastapi import FastAPI

from service.context import Context
from service.web.calculators.addresses import PageRouter
from service.web.calculators.calculator_page import add_form_routes
from service.web.calculators.catalogue import add_catalogue_page
from service.web.calculators.comparison import add_comparison_route
from service.web.calculators.downloads import add_download_route
from service.web.calculators.job_list import add_job_list
from service.web.calculators.job_page import add_job_pages


def add_calculator_pages(app: FastAPI, context: Context) -> None:
    router = PageRouter(app)
    add_catalogue_page(app)
    add_form_routes(router, context)
    add_comparison_route(router, context)
    add_download_route(router, context)
    add_job_list(app, context)
    add_job_pages(app, context)
