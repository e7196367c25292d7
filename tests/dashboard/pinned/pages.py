from urllib.parse import parse_qsl, urlencode

from streamlit.testing.v1 import AppTest

from dashboard.site import ROOT


def opened(page, query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    app.query_params.update(parse_qsl(query))
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception and [error.value for error in app.error] == []
    return app


def settings(app):
    return {n: v if isinstance(v, str) else v[0] for n, v in app.query_params.items()}


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return urlencode(settings(app))


def words(app):
    """The page's sentences, without the escapes of Markdown."""
    texts = (element.value for element in (*app.main.markdown, *app.main.warning))
    return " ".join(texts).replace("\\", "").replace("\N{WORD JOINER}", "")
