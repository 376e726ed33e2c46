"""What every page shares: templates, charts as JSON, and one self-contained file."""

import json
import math
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from vasicek.drafts import remedy, replacing
from vasicek.errors import VasicekError
from vasicek.plots import Chart
from vasicek.plots.rendering import to_plotly
from vasicek.results.text import as_text


def write_page(path: Path, template: str, **context: Any) -> Path:
    """Render a template that extends base.html, and replace `path` with it in one step."""
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(show=show, as_json=_as_json)
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    page = templates.get_template(template).render(plotly=Markup(plotly), **context)
    if path.exists() and path.suffix.lower() not in (".html", ".htm"):
        raise VasicekError(f"The page would overwrite {path}. Give a name that ends in .html.")
    try:
        with replacing(path) as draft:
            draft.write_text(page, encoding="utf-8")
    except OSError as error:
        raise VasicekError(
            f"Cannot write the page {path}: {error.strerror}. {remedy(error)}, or give another "
            "--report."
        ) from None
    return path


def show(value: Any, spec: str = "z.2f") -> str:
    """A number or a date for a reader; a dash for a missing one."""
    return as_text(value, spec, blank="–")


def _as_json(chart: Chart) -> Markup:
    figure = json.dumps(to_plotly(chart), default=_listed, separators=(",", ":"))
    return Markup(figure.replace("<", "\\u003c"))


def _listed(values: Any) -> Any:
    array = np.asarray(values)
    if array.dtype.kind == "M":
        return np.datetime_as_string(array, unit="D").tolist()
    if array.dtype.kind == "f" and array.ndim:
        return [float(f"{v:.6g}") if math.isfinite(v) else None for v in array.tolist()]
    return values.strftime("%Y-%m-%d") if isinstance(values, pd.Timestamp) else array.tolist()
