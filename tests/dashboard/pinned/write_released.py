"""Wrote ``released/``, once, by pressing Share on each page of the release 717f529.

Run from a checkout of that release: ``PYTHONPATH=. python write_released.py FOLDER``. The data are
all simulated or invented.
"""

import json
import os
import sys
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

from streamlit.testing.v1 import AppTest

from dashboard.inputs import catalog
from dashboard.site import ROOT
from fdic_client import store
from fdic_client.examples import simulated_system
from fdic_client.tables import DataFile
from fdic_client.tapes.examples import simulated_tape

OWN_BOOK = "period,Pass,Watch,Doubtful,charge_offs\n" + "".join(
    f"{2018 + n // 4}Q{n % 4 + 1},{9000 + 40 * n},{300 + 17 * (n % 5)},{120 + 9 * (n % 7)},"
    f"{8 + n % 3}\n"
    for n in range(24)
)


def shared(page, query):
    """The link that Share gives."""
    app = AppTest.from_file(ROOT / "app.py", default_timeout=600)
    app.query_params.update(parse_qsl(query))
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception and not app.error, (page, [error.value for error in app.error])
    for button in [button for button in app.button if button.label == "Share"]:
        button.click().run()
    settings = {n: v if isinstance(v, str) else v[0] for n, v in app.query_params.items()}
    return {"page": page, "query": urlencode(settings, safe=",:")}


def upload(name, text, kind):
    return store.save_upload(DataFile(name, text.encode()), kind)


def write(folder):
    os.environ["ROLLWATCH_HOME"] = str(folder / "store")
    os.environ["ROLLWATCH_DATA"] = str(folder / "data")
    os.environ["ROLLWATCH_OFFLINE"] = "1"
    (folder / "data").mkdir(parents=True)
    system = simulated_system()
    panel = system.panel[(system.panel["REPDTE"] > 20190000) & (system.panel["CERT"] < 900_011)]
    panel = panel.assign(NAME=panel["NAME"].str.upper())
    panel.to_csv(folder / "data" / "simulated-banks.csv", index=False)
    file = catalog().panels()[0].id
    bank = f"book={file}:{panel['CERT'].iloc[-1]}"
    own = upload("invented.csv", OWN_BOOK, "book")
    macro = upload("economy.csv", system.macro.tail(60).to_csv(), "macro")
    tape = upload("loans.csv", simulated_tape(60, 8).to_csv(index=False), "tape")
    queries = [
        ("overview", f"{bank}&forecast_years=1&peer_group=industry"),
        ("matrix", f'book={own}&horizon=4&prior=[["Watch","Pass",0.3]]&prior_strength=5'),
        ("posteriors", f"{bank}&method=gls&draws=200&seed=7&from=2020Q1"),
        ("pool", f"book={own}&method=entropy&preset=paper&draws=200"),
        ("errors", f"book={own}&origins=1&draws=200"),
        ("regimes", "book=sim:all&from=2012Q1&break_date=2019Q4&growth_lag=1&regimes_of=arrears"),
        ("drivers", f"book=sim:all&from=2012Q1&own_macro={macro}&max_drivers=1&trials=1000"),
        ("stress", f"{bank}&scenario=property&severity=1.5&buffer=0.05&recovery_rate=0.2"),
        ("watchlist", f"system={file}&as_of=2024Q4&sort=default&peer_group=industry"),
        ("tape", f"tape={tape}&tape_section=periods&tape_weight=balance&smoothing=0.5"),
        ("data", f"{bank}&category=credit_card&to=2024Q2"),
        ("methods", "book=sim:all&method=ols"),
    ]
    links = [shared(page, query) for page, query in queries]
    (folder / "links.json").write_text(json.dumps(links, indent=2) + "\n")
    saved = links[1]["query"]
    bundle = store.save_bundle(saved, dict(parse_qsl(saved))["pin"], "matrix")
    (folder / "analysis.rollwatch").write_bytes(bundle)


if __name__ == "__main__":
    write(Path(sys.argv[1]).resolve())
