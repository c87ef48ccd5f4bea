from typer import Typer

studies = Typer()
