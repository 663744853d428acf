"""``spanwise pipeline``."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

import click

from spanwise._cli import options
from spanwise._cli.run import deliver
from spanwise._compose.api import sparsify
from spanwise._compose.pipeline_file import PipelineFile


def _run(file: Path, dry_run: bool, **values: Any) -> None:
    job = PipelineFile.read(file)
    if dry_run:
        click.echo(f"{file} is valid")
        return
    seed = job.seed if values["seed"] is None else values["seed"]
    work = functools.partial(
        sparsify, job.problem, job.pipeline, evaluate=job.evaluators, check=values["check"], seed=seed
    )
    deliver(work, job.outputs, values)


pipeline = click.Command(
    "pipeline",
    callback=_run,
    params=[
        click.Argument(["file"], type=options.FILE),
        click.Option(["--dry-run"], is_flag=True, help="Validate the file and its inputs, and stop."),
        options.check_option(),
        *options.running_options(seed=None),
    ],
    help="Run the stages, evaluators and outputs of a TOML file.",
)
