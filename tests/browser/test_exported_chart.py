from tests.browser.driver import export, visit

LOCAL_TOOLS = ("Download", "Zoom", "Pan", "Box Select", "Lasso Select", "Autoscale", "Reset axes")


def test_an_html_chart_keeps_its_figures_on_the_readers_machine(page, example_server, tmp_path):
    visit(page, example_server)
    file = tmp_path / "chart.html"
    file.write_bytes(export(page, "chart", "HTML"))
    reader, requested = page.context.new_page(), []
    reader.on("request", lambda request: requested.append(request.url))
    reader.goto(file.as_uri())
    reader.locator(".scatterlayer path").first.wait_for(state="attached")
    tools = reader.locator(".modebar-btn").evaluate_all("all => all.map(b => b.dataset.title)")
    assert "Zoom" in tools
    assert [tool for tool in tools if not tool.startswith(LOCAL_TOOLS)] == []
    assert requested == [file.as_uri()]
