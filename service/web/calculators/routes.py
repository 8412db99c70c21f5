"""The calculators' and jobs' routes, put together."""

from fastapi import FastAPI

from service.context import Context
from service.web.calculators.asking import add_form_routes
from service.web.calculators.catalogue import add_catalogue_page
from service.web.calculators.comparing import add_comparison_route
from service.web.calculators.downloads import add_download_route
from service.web.calculators.job_list import add_job_list
from service.web.calculators.job_page import add_job_pages
from service.web.calculators.posted import Serving


def add_calculator_pages(app: FastAPI, context: Context) -> None:
    serving = Serving(app)
    add_catalogue_page(app)
    add_form_routes(serving, context)
    add_comparison_route(serving, context)
    add_download_route(serving, context)
    add_job_list(app, context)
    add_job_pages(app, context)
