"""The proof as one self-contained page. Python writes the slides; the script only draws them."""

import base64
from importlib.resources import files
from pathlib import Path

import numpy as np
from jinja2 import Environment

from exact.problem import within
from fairk.api.result import Result, plain
from fairk.data.space import EVERY
from fairk.reports.files import printable, write_text
from fairk.reports.page.algorithm_slides import algorithm_slides
from fairk.reports.page.argument_slides import argument_slides
from fairk.reports.projection import project
from fairk.reports.summary import describe_setting
from reference.instance import InputError


def write_page(result: Result, path: Path) -> None:
    dataset, assignment = result.dataset, result.assignment
    if result.argument is None or dataset is None or assignment is None:
        raise InputError(
            "Only a proof on an instance has a page: use `fairk prove FILE` or `demo`."
        )
    projection = project(dataset)
    members = within(dataset.space.between(EVERY, EVERY), assignment.radius[:, None])
    slides = [*algorithm_slides(result), *argument_slides(result)]
    content = {
        "xy": projection.xy.tolist(),
        "outline": projection.outline,
        "labels": [printable(dataset.label(row)) for row in range(len(members))],
        "weights": dataset.weights.tolist(),
        "radii": assignment.radius.tolist(),
        "members": base64.b64encode(np.packbits(members).tobytes()).decode(),
        "slides": slides,
    }
    folder = files(__name__)
    script, style, template = (
        folder.joinpath(f"page.{ending}").read_text("utf-8") for ending in ("js", "css", "html")
    )
    axes = " and ".join(printable(name) for name in projection.axes if name)
    page = Environment(autoescape=True).from_string(template)
    write_text(
        path,
        page.render(
            setting=describe_setting(result),
            caption=projection.caption or f"Axes: {axes}.",
            content=plain(content),
            script=script,
            style=style,
        ),
    )
