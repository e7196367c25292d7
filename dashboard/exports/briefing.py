"""The briefing pack as files: one HTML page that prints to PDF, and a workbook of its figures."""

from base64 import b64encode
from dataclasses import replace

import pandas as pd

from dashboard import __version__
from dashboard.analysis import Analysis
from dashboard.blocks import Chart, Table
from dashboard.caseload import Caseload
from dashboard.charts import Plot
from dashboard.exports.tables import table_html, tables_xlsx
from dashboard.exports.templates import render
from dashboard.inputs import recording_inputs
from dashboard.views.caseload.briefing import Briefing
from estimation.version import MODEL_VERSION
from fdic_client.caseload.absences import day

_PANEL_HEIGHT = 170


def briefing_html(analysis: Analysis) -> bytes:
    """A page that needs no network and no scripts."""
    with recording_inputs():
        briefing = Briefing.of(Caseload.of(analysis))
        return render(
            "briefing.html",
            briefing=briefing,
            today=day(pd.Timestamp.today()),
            version=f"{__version__} (model version {MODEL_VERSION})",
            table=table_html,
            changes=changes_html,
            image=_image,
        ).encode()


def briefing_xlsx(analysis: Analysis) -> bytes:
    """A sheet for each table, with every bank on it."""
    with recording_inputs():
        briefing = Briefing.of(Caseload.of(analysis))
        return tables_xlsx((table, briefing.subject) for table in briefing.figures())


def changes_html(changes: Table) -> str:
    """The table of what changed, with each bank named once."""
    frame = changes.frame.assign(link=list(changes.links) or None)
    banks = [
        {
            "name": rows["Bank"].iloc[0],
            "facts": _facts(rows["Bank"].iloc[0], rows["Place"].iloc[0], cert),
            "link": next(iter(rows["link"].dropna()), None),
            "lines": list(zip(rows["Flag"], rows["What changed"], strict=True)),
        }
        for cert, rows in frame.groupby("Certificate", sort=False)
    ]
    return render("changes.html", title=changes.title, banks=banks)


def _facts(name: str, place: str, cert: int) -> str:
    return " · ".join(filter(None, (place, f"cert {cert}" * (str(cert) not in name))))


def _image(chart: Chart) -> str:
    from dashboard.charts.static import to_image

    assert isinstance(chart.drawing, Plot)
    flat = replace(chart.drawing, panel_height=_PANEL_HEIGHT, show_legend=False)
    return f"data:image/svg+xml;base64,{b64encode(to_image(flat, 'svg')).decode()}"
