"""The dashboard and the reports in a real browser, and the metrics under Prometheus' own check."""

import csv
import json
import shutil
import signal
from http.client import HTTPConnection
from xml.etree import ElementTree

import pytest
from devices import Device, units_toml
from harness import MERIT, call, eventually, http, merit, require, serve
from laws import law, starter_with
from selenium import webdriver
from selenium.webdriver.common.by import By

MARKUP = '<img src=x onerror=alert(1)>"</script>\\'


@pytest.fixture
def browser(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "localhost,127.0.0.1")
    driver_path = shutil.which("chromedriver")
    require(driver_path and shutil.which("chromium"), "chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1400,1600"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.add_argument("--no-proxy-server")
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = webdriver.Chrome(options, webdriver.ChromeService(driver_path))
    yield driver
    driver.quit()


@pytest.fixture
def table(tmp_path):
    """Three equal units, of which the second has a name made of markup."""
    path = tmp_path / "units.csv"
    with path.open("w", newline="") as file:
        rows = [[name, 0, 10, 0.01, 0, 400] for name in ("north", MARKUP, "south")]
        csv.writer(file).writerows([["id", "a", "b", "c", "pmin", "pmax"], *rows])
    return path


def serve_page(background, *arguments):
    """Returns the coordinator and the address that it prints."""
    process, base, key = serve(background, *arguments)
    return process, f"{base}#token={key['Authorization'].split()[1]}"


def cells(browser, section, column):
    script = "return [...document.querySelectorAll(arguments[0])].map((c) => c.textContent)"
    return browser.execute_script(script, f"#{section} td:nth-child({column})")


def press(browser, label):
    browser.find_element(By.XPATH, f"//button[text()='{label}']").click()


def assert_clean(browser):
    assert browser.find_elements(By.TAG_NAME, "img") == []
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_the_dashboard_steers_a_run_and_saves_a_replay(browser, background, table, tmp_path):
    options = ["--load", 300, "--duration", 900, "--http", "127.0.0.1:0", "--out", tmp_path / "out"]
    run, url = serve_page(background, "run", table, *options)
    browser.get(url)
    eventually(lambda: cells(browser, "units", 3) == ["100.00"] * 3, "the first optimum")
    assert cells(browser, "units", 1) == ["north", MARKUP, "south"]

    field = browser.find_element(By.ID, "load")
    browser.execute_script("arguments[0].value = 450", field)
    press(browser, "Set")
    eventually(lambda: cells(browser, "units", 3) == ["150.00"] * 3, "the new load")
    browser.find_element(By.CSS_SELECTOR, "#graph g .fill").click()
    press(browser, "Crash")
    eventually(lambda: cells(browser, "units", 3) == ["–", "225.00", "225.00"], "the survivors")
    assert cells(browser, "units", 2)[0] == "crashed"

    press(browser, "Save as a scenario")
    saved = eventually(lambda: next(tmp_path.glob("by-hand.toml"), None), "the download")
    replay = json.loads(merit("sim", saved, "--json").stdout)
    assert [round(unit["p_mw"], 1) for unit in replay["units"]] == [0, 225, 225]
    assert_clean(browser)

    run.send_signal(signal.SIGINT)
    run.wait(120)
    eventually(browser.find_element(By.ID, "stale").is_displayed, "the warning of stale data")
    browser.get((tmp_path / "out/report.html").as_uri())
    assert cells(browser, "dispatch", 1) == ["north", MARKUP, "south"]
    assert browser.find_elements(By.TAG_NAME, "img") == []


def test_the_dashboard_of_a_deployment_reconnects(browser, background, deploy, table):
    fleet = deploy(table, "--local", "--load", 300)
    watch, url = serve_page(background, "watch", fleet.folder)
    browser.get(url)
    eventually(lambda: cells(browser, "units", 3) == ["100.00"] * 3, "the first optimum")
    watch.kill()
    eventually(browser.find_element(By.ID, "stale").is_displayed, "the warning of stale data")
    fleet.merit("ctl", "load", 600)
    serve_page(background, "watch", fleet.folder, "--http", url.split("/")[2])
    eventually(lambda: cells(browser, "units", 3) == ["200.00"] * 3, "the page to reconnect")
    assert not browser.find_element(By.ID, "stale").is_displayed()


def test_the_dashboard_marks_a_plant_that_falls_short(browser, background, deploy, tmp_path):
    device = Device()
    device.most_mw = 60
    plant = device.table(1, "patience = 0.5", output=True)
    (tmp_path / "fleet.toml").write_text(units_toml(2, "hold", 250) + plant)
    fleet = deploy(tmp_path / "fleet.toml", "--local")
    browser.get(serve_page(background, "watch", fleet.folder)[1])
    eventually(lambda: cells(browser, "units", 3) == ["60.00", "190.00"], "the other to make up")
    assert cells(browser, "units", 5) == ["60.00", "–"]
    assert len(browser.find_elements(By.CSS_SELECTOR, "#graph g.faulty")) == 1
    assert "Set-point of each unit" in browser.find_element(By.ID, "plots").text
    assert_clean(browser)

    (tmp_path / "script.toml").write_text("load.mw = 250\nduration = 0.2")
    fleet.merit("play", tmp_path / "script.toml", "--out", tmp_path / "out")
    browser.get((tmp_path / "out/report.html").as_uri())
    assert "Set-point of each unit" in browser.find_element(By.ID, "plots").text
    assert not browser.find_element(By.ID, "bounds").is_displayed()
    fleet.merit("down")
    device.stop()


def test_a_report_saves_its_plots_as_figures(browser, table, tmp_path):
    merit("sim", table, "--load", 300, "--out", tmp_path / "out")
    browser.get((tmp_path / "out/report.html").as_uri())
    press(browser, "SVG")
    figure = eventually(lambda: next(tmp_path.glob("*.svg"), None), "the figure")
    assert MARKUP in ElementTree.parse(figure).getroot().itertext()
    press(browser, "PNG")
    eventually(lambda: next(tmp_path.glob("*.png"), None), "the picture")
    assert_clean(browser)


def test_pages_plot_what_a_law_records_and_overlay_laws(browser, background, table, tmp_path):
    path, _ = starter_with(tmp_path, f"tick.record(**{{{MARKUP!r}: 1}})", name="<img src=x>.py")
    options = [table, "--load", 300, *law(path)]

    def titles():
        return [one.text for one in browser.find_elements(By.CSS_SELECTOR, "#plots h2")]

    browser.get(
        serve_page(background, "run", *options, "--duration", 900, "--http", "127.0.0.1:0")[1]
    )
    eventually(lambda: f"State {MARKUP} at each unit" in titles(), "the law's own plot")
    assert_clean(browser)
    merit("sim", table, "--load", 300, "--out", tmp_path / "sim")
    browser.get((tmp_path / "sim/report.html").as_uri())
    assert {"Cost gap", "Price consensus", "State z at each unit", "State v at each unit"} < set(
        titles()
    )
    assert_clean(browser)

    merit(
        "compare",
        *options,
        "--laws",
        f"admm,{path}",
        "--tune",
        "--seeds",
        2,
        "--out",
        tmp_path / "both",
    )
    browser.get((tmp_path / "both/report.html").as_uri())
    assert cells(browser, "table", 1) == ["admm", str(path)]
    assert "tuned for" in cells(browser, "remarks", 2)[0]
    press(browser, "SVG")
    figure = ElementTree.parse(
        eventually(lambda: next(tmp_path.glob("*.svg"), None), "the figure")
    ).getroot()
    assert figure.get("width") == "252pt"
    assert {"admm", "distance from the optimum (MW)", "10", "time (s)"} <= set(figure.itertext())
    assert_clean(browser)


def test_pages_show_the_frequency_the_weather_and_the_charge(browser, background, tmp_path):
    merit("examples", "microgrid", cwd=tmp_path)
    scenario = tmp_path / "microgrid.toml"
    scenario.write_text(scenario.read_text().replace('"Battery"', json.dumps(MARKUP)))

    def shows_the_grid():
        titles = {one.text for one in browser.find_elements(By.CSS_SELECTOR, "#plots h2")}
        wanted = {"Frequency", "Set-points against output", "Curtailment", "State of charge"}
        return wanted < titles and MARKUP in browser.find_element(By.ID, "plots").text

    def text():
        return browser.find_element(By.TAG_NAME, "body").text

    summary = json.loads(merit("sim", scenario, "--json", "--out", tmp_path / "out").stdout)
    browser.get((tmp_path / "out/report.html").as_uri())
    assert shows_the_grid() and f"nadir {summary['min_frequency_hz']:.3f}" in text()
    assert_clean(browser)
    browser.get(serve_page(background, "run", scenario, "--http", "127.0.0.1:0")[1])
    eventually(lambda: "nadir 49.9" in text() and shows_the_grid(), "the grid on the dashboard")
    assert_clean(browser)


def test_a_sweep_resumes_and_compares(browser, background, tmp_path):
    grid = ["sweep", "recovery", "--vary", "network.loss=0:0.4:0.1", "--seeds", 20]
    grid += ["--vary", "fleet.topology=auto,paper-directed"]
    merit(*grid, "--out", tmp_path / "whole")
    journal = tmp_path / "cut/runs.journal"
    interrupted = background(MERIT, *grid, "--jobs", 1, "--out", tmp_path / "cut")
    eventually(lambda: journal.exists() and journal.read_text().count("\n") > 3, "some runs")
    interrupted.kill()
    interrupted.wait()
    journal.write_text(journal.read_text()[:-9])
    assert ", 0 of them from before" not in merit(*grid, "--out", tmp_path / "cut").stdout
    assert (tmp_path / "cut/sweep.csv").read_text() == (tmp_path / "whole/sweep.csv").read_text()

    with (tmp_path / "cut/sweep.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 200 and all(0.2 < float(row["recover_s"]) < 10 for row in rows)
    browser.get((tmp_path / "cut/report.html").as_uri())
    assert cells(browser, "table", 3) == ["20 of 20"] * 10
    assert_clean(browser)


def test_metrics_pass_promtool_and_commands_need_the_token(background, table):
    require(shutil.which("promtool"), "promtool")
    _, base, key = serve(background, "run", table, "--duration", 900, "--http", "127.0.0.1:0")
    eventually(lambda: 'merit_unit_up{unit="south"} 1' in http(base + "metrics")[1], "agents")
    call("promtool", "check", "metrics", input=http(base + "metrics")[1])

    heal = b'{"do": "heal"}'
    assert http(base + "events", heal)[0] == 401
    assert http(base + "scenario.toml")[0] == 401
    assert http(base + "events", heal, Origin="http://example.test", **key)[0] == 403
    assert http(base + "state", Host="example.test")[0] == 403
    assert http(base + "events", b'{"do": "crash", "unit": "x"}', **key)[0] == 400
    assert http(base + "events", b"[" * 60000, **key)[0] == 400
    assert http(base + "events", heal, **key)[0] == 202


def test_the_server_keeps_to_http(background, table):
    _, base, key = serve(background, "run", table, "--duration", 900, "--http", "127.0.0.1:0")
    eventually(lambda: http(base + "metrics")[0] == 200, "agents")

    def ask(method, path, body=None, connection=None, **headers):
        connection = connection or HTTPConnection(base.split("/")[2])
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.headers, response.read()

    kept = HTTPConnection(base.split("/")[2])
    status, headers, body = ask("HEAD", "/metrics", connection=kept)
    assert (status, body) == (200, b"") and int(headers["Content-Length"]) > 0
    assert ask("GET", "/metrics", connection=kept, Cookie="x" * 10_000)[0] == 200
    assert ask("GET", "/metrics", Cookie="x" * 40_000)[0] == 431
    status, headers, _ = ask("POST", "/events", b"{}")
    assert status == 401 and headers["WWW-Authenticate"].startswith("Bearer")
    assert ask("HEAD", "/scenario.toml")[0] == ask("GET", "/scenario%2Etoml")[0] == 401
    status, headers, _ = ask("POST", "/metrics")
    assert status == 405 and headers["Allow"] == "GET, HEAD"
    assert ask("POST", "/events", b" " * 100_000, **key)[0] == 413
    lower = {"Authorization": key["Authorization"].replace("Bearer", "bearer")}
    assert ask("POST", "/events", b'{"do": "heal"}', **lower)[0] == 202


def test_the_dashboard_plots_a_line_once_it_binds(browser, background, tmp_path):
    options = ["--duration", 900, "--http", "127.0.0.1:0", "--out", tmp_path / "out"]
    run, url = serve_page(background, "run", "triangle", "--set", "grid.line.3.rating=0", *options)
    browser.get(url)
    eventually(lambda: cells(browser, "units", 3) == ["300.00", "0.00"], "the cheapest dispatch")
    assert "Loading of" not in browser.find_element(By.ID, "plots").text

    browser.find_element(By.ID, "line").send_keys("3")
    browser.find_element(By.ID, "rating").send_keys("160\n")
    eventually(lambda: cells(browser, "units", 3) == ["180.00", "120.00"], "the new optimum")
    eventually(lambda: cells(browser, "lines", 5) == ["100.00 %"], "the line in its table")
    assert "line 3 (1–3)" in browser.find_element(By.ID, "plots").text
    browser.save_screenshot(tmp_path / "page.png")
    assert_clean(browser)

    run.send_signal(signal.SIGINT)
    run.wait(120)
    browser.get((tmp_path / "out/report.html").as_uri())
    assert cells(browser, "lines", 8) == ["cheap"]
    assert "Loading of the lines that bind" in browser.find_element(By.ID, "plots").text
