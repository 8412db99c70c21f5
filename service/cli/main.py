"""The commands and their options. Each command imports what it needs only when it runs, so that --help is quick."""

import io
import os
import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from service.cli.garbage_collection import collect_as_usual, collect_rarely, never_free, reuse_freed_memory
from service.cli.keys import keys_app
from service.cli.options import DataDir

app = typer.Typer(
    help="When to test rail for internal cracks, what that costs, and how long a found defect may wait.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
database_app = typer.Typer(help="Manage the database.", no_args_is_help=True)
app.add_typer(database_app, name="db")
app.add_typer(keys_app, name="keys")


@app.callback()
def before_any_command() -> None:
    from service.kernel_cache import use_kernel_cache

    use_kernel_cache()  # even reading a network's settings can run a kernel


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="Address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="Port to listen on; 0 picks a free one.")] = 8000,
    data_dir: DataDir = None,
    workers: Annotated[
        int | None,
        typer.Option(min=0, max=1024, help="Worker threads; 0 runs no jobs.", show_default="one per core"),
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Also load a synthetic railroad, planned for today.")] = False,
) -> None:
    """Serve the API and the web app, and run jobs and nightly plans. Migrates the database first."""
    from service.cli.serve import serve_until_stopped
    from service.cli.setup import load_settings

    serve_until_stopped(load_settings(data_dir=data_dir, workers=workers), host, port, demo=demo)


@app.command()
def worker(
    data_dir: DataDir = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=1024, help="Worker threads.", show_default="one per core")
    ] = None,
) -> None:
    """Run jobs for a scaled-out service. Needs Redis; start as many as you like."""
    from service.cli.setup import load_settings
    from service.cli.worker_processes import run_worker

    run_worker(load_settings(data_dir=data_dir, workers=workers))


@app.command()
def scheduler(data_dir: DataDir = None) -> None:
    """Start nightly plans, requeue dead workers' shards and remove old jobs, for a scaled-out service. Needs Redis."""
    from service.cli.setup import load_settings
    from service.cli.worker_processes import run_scheduler

    run_scheduler(load_settings(data_dir=data_dir))


@app.command("compile")
def compile_ahead() -> None:
    """Compile all the numerical code now, so that no job or calculation has to wait for it later."""
    from service.kernels import compile_kernels

    print(f"The kernels are compiled, in {compile_kernels()}")


@app.command("list")
def list_scenarios() -> None:
    """List the calculations and simulations."""
    from service.cli.display import show_catalogue

    show_catalogue()


@app.command()
def run(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A name from `railcadence list`.")],
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE|-]", help="The request as JSON; - reads standard input.", show_default="its example"
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="FIELD=VALUE", help="Change a field, as in formation.shape=3. May be repeated."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=1024, help="Worker threads.", show_default="one per core")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the result, as the API returns it.")] = False,
) -> None:
    """Run a calculation or a simulation here, with no server."""
    from service.cli.run import run_scenario
    from service.cli.setup import load_settings

    run_scenario(name, file, assignments or [], load_settings(workers=workers), as_json=as_json)


@app.command()
def plan(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Your exports: CSV, TSV, xlsx or JSON.")],
    as_of: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The plan's date. Later records are ignored.", show_default="today"),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the plan, as JSON.")] = False,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Also write the plan as .xlsx, .csv, .json or .ics. May be repeated."),
    ] = None,
    annual_report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the report of 49 CFR 213.240(g), as .xlsx or .csv.")
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="How to read 01/02/2024, if no row shows the order.")
    ] = None,
    columns: Annotated[
        Path | None, typer.Option(metavar="FILE", help='JSON that maps your headers to ours: {"MP_BEG": "from_mp"}.')
    ] = None,
    mappings: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A .json file that remembers how each set of headers is read, for later runs."
        ),
    ] = None,
    time_zone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="The railroad's own, such as America/Chicago. Times are read in it."),
    ] = None,
    skip_invalid: Annotated[bool, typer.Option("--skip-invalid", help="Skip invalid rows, and use the rest.")] = False,
    left_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the rows that were skipped, as .xlsx, .csv or .json.")
    ] = None,
    accept_left_out: Annotated[
        bool,
        typer.Option("--accept-left-out", help="Accept the loss of the skipped rows, so that the plan can be clear."),
    ] = False,
    settings: Annotated[Path | None, typer.Option(metavar="FILE", help="The plan's settings, as JSON.")] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="FIELD=VALUE", help="Change a setting, as in due_soon_days=14. May be repeated."),
    ] = None,
    rules: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own rule book, as JSON.")] = None,
) -> None:
    """Make a test plan from a railroad's exports, with no server. With a table of cars, it adds their itinerary."""
    from service.cli import plan_input
    from service.cli.setup import load_limits

    limits = load_limits()
    given = plan_input.given_settings(settings, assignments or [], rules, limits, time_zone)
    zone = given.get("time_zone") if time_zone or given.get("time_zone") != "UTC" else None
    write_files = None
    if out or annual_report or left_out or mappings:
        from service.cli import plan_files

        sources = [*files, *filter(None, (columns, settings, rules))]
        writers = plan_files.writers(out or [], annual_report, sources)
        write_files, taken = partial(plan_files.write_plan, out=writers), [*sources, *writers]
        if left_out:
            plan_files.check_left_out_file(left_out, taken)
        if mappings:
            plan_files.check_mappings_file(mappings, [*taken, *filter(None, [left_out])])
    with plan_input.reading(
        files,
        limits,
        date_order=date_order,
        columns=columns,
        mappings=mappings,
        time_zone=zone,
        skip_invalid=skip_invalid,
    ) as read:
        from scenarios.plan.make import prepare
        from service.cli import planning

        planning.today_in(time_zone)  # so that an unknown zone is named by its option
        plan_settings, day = planning.plan_settings(given), planning.plan_day(as_of, zone)
        if plan_input.are_large(files):
            prepare(plan_settings)
        records, report = read()
        if left_out:
            plan_files.write_left_out(report.left_out, left_out)
        if accept_left_out:
            records = planning.accepting_left_out(records)
        made = planning.review_and_plan(records, report, day, planning.today_in(zone), plan_settings)
    planning.write_and_show(made, write_files, as_json=as_json)
    never_free(records, made)


@app.command()
def check(
    network: Annotated[str, typer.Argument(metavar="NETWORK", help="A stored network's name.")],
    url: Annotated[
        str | None, typer.Option(help="The address of a running service. Put any key in RAILCADENCE_API_KEY.")
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Report a stored network's verdict and its reasons, and whether its plan is up to date.

    Exits 0 for clear or due_soon, 3 for act_now or check_records, 4 if the plan is stale, and 1 on an error.
    """
    from service.cli.check import check_network
    from service.cli.setup import load_settings

    raise typer.Exit(check_network(network, url, load_settings(data_dir=data_dir)))


@app.command()
def validate(
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
    as_markdown: Annotated[bool, typer.Option("--markdown", help="Print it as Markdown.")] = False,
) -> None:
    """Recompute every value that the models are checked against. Exits 1 if any is out of tolerance."""
    from service.cli import evidence

    raise typer.Exit(evidence.validate(as_json=as_json, as_markdown=as_markdown))


@app.command()
def reference(
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", show_default="all of them")] = None,
) -> None:
    """Print the fields of calculations, simulations and network jobs, as Markdown."""
    from service.cli.evidence import print_reference

    print_reference(names or [])


@app.command()
def backup(
    file: Annotated[str, typer.Argument(metavar="FILE|-", help="A new file; - writes to standard output.")],
    data_dir: DataDir = None,
) -> None:
    """Copy the whole database into one file. The service can keep running."""
    from service.cli import backups
    from service.cli.setup import load_settings

    backups.back_up(file, load_settings(data_dir=data_dir))


@app.command()
def restore(
    file: Annotated[str, typer.Argument(metavar="FILE|-", help="A backup; - reads standard input.")],
    data_dir: DataDir = None,
) -> None:
    """Restore a backup into an empty SQLite or PostgreSQL database."""
    from service.cli import backups
    from service.cli.setup import load_settings

    backups.restore(file, load_settings(data_dir=data_dir))


@database_app.command()
def upgrade(data_dir: DataDir = None) -> None:
    """Create the database, or migrate it to this release."""
    from service.cli.database import upgrade_database
    from service.cli.setup import load_settings

    upgrade_database(load_settings(data_dir=data_dir))


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a character that the console lacks must not stop the output
    # Our matrices are small and our workers are threads, so OpenBLAS's own threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # it would search every installed package for them
    collect_rarely()
    if sys.argv[1:2] == ["plan"]:
        import numpy  # noqa: F401 - it loads more slowly once the parser has loaded typing_extensions

        reuse_freed_memory()
    try:
        app(prog_name="railcadence")
    finally:
        collect_as_usual()  # freezing also avoids a full collection at exit
