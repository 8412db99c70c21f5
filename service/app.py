"""The FastAPI application, assembled from the API's routes and the web pages."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from service.access.guard import guard_routes
from service.access.origins import allow_other_sites
from service.api.administration import add_administration_routes
from service.api.alerts import add_alert_routes
from service.api.calculations import add_calculation_routes
from service.api.catalogue import add_catalogue_routes
from service.api.decisions import add_decision_routes
from service.api.defect_life import add_defect_life_routes
from service.api.feeds import add_feed_routes
from service.api.imports import add_import_routes
from service.api.itineraries import add_itinerary_route
from service.api.jobs import add_job_routes
from service.api.keys import add_key_routes
from service.api.mappings import add_mapping_routes
from service.api.monitoring import add_monitoring
from service.api.network_jobs import add_network_job_routes
from service.api.networks import add_network_routes
from service.api.openapi import serve_document
from service.api.packet import add_packet_route
from service.api.plans import add_plan_routes
from service.api.records import add_record_routes
from service.api.restrictions import add_restrictions_route
from service.api.routing import QuickRoute, refuse_duplicate_routes
from service.api.simulations import add_simulation_routes
from service.context import Context
from service.http.head import HeadAsGet
from service.http.problems import answer_errors_as_problems
from service.http.queued_writes import queue_writes
from service.web.app import add_pages

_DESCRIPTION = """When to test rail for internal cracks, what that costs, and how long a found defect may wait.

Every example here runs without changes. MGT is million gross short tons of traffic; %HA is a defect's size in percent
of the rail head's area. Read a result's `warnings` before relying on it."""

_TAGS = {
    "calculations": "Answered immediately",
    "batches": "Many cases of one calculation, as JSON or CSV",
    "simulations": "Queued as jobs",
    "jobs": "Submit a simulation's example, and these examples will act on its job",
    "networks": "A railroad's stored records and settings. Run the PUT first: the other examples use its network",
    "records": "A network's records as JSON rows, for maintenance systems",
    "imports": "Importing a network's records from files",
    "plans": "Plans and other jobs that run on a stored network, and the work that a plan lists",
    "decisions": "The year's budget, renewal, new traffic and vendors, from the latest plan and its risk model",
    "reports": "The speed restrictions in force and the inspector's packet, from the records as they are now",
    "administration": "Renaming a network, archiving it and bringing it back",
    "keys": "Access keys. These examples need a service that already has an admin key",
    "feeds": "Addresses of a network's calendar, for programs that cannot send a key",
    "alerts": "Webhooks and mail that tell a network's reasons. Their examples need a host that the operator allows",
    "health": "Health checks and metrics, for monitoring",
}


def create_app(context: Context) -> FastAPI:
    app = FastAPIOffline(
        title="railcadence",
        version=version("railcadence"),
        description=_DESCRIPTION,
        openapi_tags=[{"name": name, "description": text} for name, text in _TAGS.items()],
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        # These would contact other hosts: ReDoc for its logo, Swagger's validator, and the telemetry exporters.
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True, "defaultModelsExpandDepth": 0},
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.router.route_class = QuickRoute
    answer_errors_as_problems(app)
    add_calculation_routes(app, context.settings)  # first, so that the other middleware wraps its shortcut
    add_catalogue_routes(app)
    add_simulation_routes(app, context)
    add_job_routes(app, context)
    add_network_routes(app, context)
    add_record_routes(app, context)
    add_defect_life_routes(app, context)
    add_import_routes(app, context)
    add_mapping_routes(app, context)
    add_network_job_routes(app, context)
    add_plan_routes(app, context)
    add_decision_routes(app, context)
    add_itinerary_route(app, context)
    add_restrictions_route(app, context)
    add_packet_route(app, context)
    add_administration_routes(app, context)
    add_key_routes(app, context)
    add_feed_routes(app, context)
    add_alert_routes(app, context)
    allow_other_sites(app, context.settings)
    app.add_middleware(HeadAsGet)
    add_monitoring(app, context)

    serve_document(app)
    add_pages(app, context)
    refuse_duplicate_routes(app)
    queue_writes(app, context)
    guard_routes(app, context)
    return app
