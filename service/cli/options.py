"""Options that several commands share. This module imports little, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

DataDir = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Folder for the database.", show_default="your user data folder")
]
