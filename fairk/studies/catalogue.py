"""`fairk.study`: the studies by name."""

import os
from importlib import import_module
from typing import Any

from fairk.api.run import OnProgress, one_of
from fairk.studies.runner import Runner, StudyResult

STUDIES = ("paper", "ratio", "frontier", "worst-case")


def study(
    name: str,
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress = None,
    **settings: Any,
) -> StudyResult:
    """Run or resume a study in the folder `out`, on local cores or on a Dask cluster.

    The settings are those of `fairk study NAME`, listed in docs/commands.md.
    """
    module = import_module(f"fairk.studies.{one_of(name, STUDIES, 'study').replace('-', '_')}")
    result: StudyResult = module.run(Runner(name, out, workers, scheduler, progress), **settings)
    return result
