"""Fill the template."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import jinja2

from egocluster import __version__
from egocluster.report import charts, figures, panels, vocabulary
from egocluster.report.decision import decide
from egocluster.report.findings import findings_of
from egocluster.report.marts import Marts, load


def render(marts: Path, experiment_id: str, names: Mapping[str, object] | None = None) -> str:
    """The page for whatever stage the marts in a folder have reached. It has no scripts and loads nothing.

    `names` may hold `ego_name`, `alter_name` and `edges`, in place of those that the design was made with.
    """
    found, environment = _opened(marts, experiment_id, names)
    findings = findings_of(found)
    return environment.get_template("page.html").render(
        marts=found, findings=findings, decision=decide(found, findings)
    )


def render_index(marts: Path, links: Mapping[str, str], names: Mapping[str, Mapping[str, object]]) -> str:
    """A page that lists the experiments, drafts and the latest first. Both mappings are by experiment_id."""
    entries = []
    for experiment_id, link in links.items():
        found, environment = _opened(marts, experiment_id, names.get(experiment_id))
        entry = environment.get_template("entry.html").render(
            experiment=found.experiment, decision=decide(found, findings_of(found)), link=link
        )
        entries.append((found.experiment["launched_at"] or datetime.max, entry))
    return environment.get_template("index.html").render(
        entries=[entry for _, entry in sorted(entries, reverse=True)]
    )


def _opened(
    marts: Path, experiment_id: str, names: Mapping[str, object] | None
) -> tuple[Marts, jinja2.Environment]:
    found = load(marts, experiment_id)
    settings = found.settings | dict(names or {})
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("egocluster.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        write.__name__: write
        for write in (
            figures.count,
            figures.hundredths,
            figures.lift,
            figures.number,
            figures.p_value,
            figures.percent,
            figures.signed,
        )
    }
    egos, alters = (str(settings.get(f"{side}_name") or f"{side}s") for side in ("ego", "alter"))
    environment.filters["named"] = vocabulary.namer(egos, alters)
    environment.globals |= {"egos": egos, "alters": alters, "version": __version__}
    environment.globals |= {"charts": charts, "figures": figures, "panels": panels, "words": vocabulary}
    return replace(found, are_edges_fixed=settings.get("edges") == "fixed"), environment
