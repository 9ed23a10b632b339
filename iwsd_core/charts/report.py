"""The decision as one HTML file that needs no app and no network."""

import html
import json
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

from iwsd_core.charts.board import board
from iwsd_core.charts.depth import depth
from iwsd_core.charts.scoring import disagreement_notices, scoring_part
from iwsd_core.study.team.agreement import Agreement
from iwsd_core.study.views.decision import DecisionView

ASSETS = Path(__file__).with_name("assets")
PLOTLY_JS = Path(str(files("plotly") / "package_data" / "plotly.min.js"))

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
<title>{title}: iwsd report</title>
<style>
:root {{ color-scheme: light dark; }}
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }}
h1 {{ margin: 0; overflow-wrap: anywhere; }}
{css}
</style>
<main><h1>{title}</h1><p>Which model should do which task. Made by iwsd on {day}.</p><div id="board"></div></main>
<script>{plotly}</script>
<script type="module">
{script}
const report = {data};
const show = (category) => board.draw({{ ...report.board, depth: report.depths[category] }});
const board = new Board(document.getElementById("board"), {{ onCategory: show }});
show(0);
</script>
</html>
"""


def report_html(study: DecisionView, agreed: Agreement) -> str:
    depths = [depth(study, k) for k in range(len(study.categories))] if study.status.scores else []
    whole = board(study)
    whole["notices"] += disagreement_notices(agreed)
    whole["details"].insert(0, scoring_part(study, agreed))
    return _PAGE.format(
        title=html.escape(study.title),
        day=datetime.now(UTC).date(),
        css=(ASSETS / "board.css").read_text(encoding="utf-8"),
        plotly=PLOTLY_JS.read_text(encoding="utf-8"),
        script=(ASSETS / "board.js").read_text(encoding="utf-8"),
        data=json.dumps({"board": whole, "depths": depths}).replace("<", "\\u003c"),
    )
