"""`giveway study`."""

import argparse
import json
import math
import sys
from pathlib import Path

from giveway.cli.run_options import add_set_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("study", metavar="STUDY", help="a shipped study, such as liars, or a file")
    add("--out", metavar="DIR", type=Path, help="it goes on from here (default: runs/study-NAME)")
    add("--seeds", metavar="N", type=int, help="how many, in place of the file's number")
    add_set_option(parser, "change every scenario, after the study's own changes")
    add("--jobs", metavar="N", type=int, help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--json", action="store_true", help="print the estimates as JSON, and nothing else")


def run(args: argparse.Namespace) -> int:
    """Run the study. A collision is a finding; only a run that could not be done is a failure."""
    from giveway.files import InputError
    from giveway.studies import load_study, run_study
    from giveway.studies.tables import as_text

    if args.jobs is not None and not 1 <= args.jobs <= 1024:
        raise InputError(f"--jobs: should be from 1 to 1024, but is {args.jobs}")
    study = load_study(args.study, args.seeds, args.set)
    folder = args.out or Path("runs") / f"study-{study.name}"
    results = run_study(study, folder, jobs=args.jobs, scheduler=args.scheduler)
    if args.json:
        cells = [
            {
                "labels": row.labels,
                "runs": row.runs,
                "estimates": {
                    name: {k: v if math.isfinite(v) else None for k, v in found._asdict().items()}
                    for name, found in row.estimates.items()
                },
            }
            for row in results.rows
        ]
        print(json.dumps({"study": study.name, "cells": cells}, indent=2))
    else:
        print(f"{as_text(results)}\n\nWith intervals: {folder / 'study.html'}")
    if results.errors:
        first = next(iter(results.errors.values()))
        print(
            f"{len(results.errors)} runs failed; see runs.csv. The first: {first}", file=sys.stderr
        )
    return int(bool(results.errors))
