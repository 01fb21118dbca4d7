"""Serving a class: behind a real nginx, through a forwarded port, and with a lecturer's files."""

import contextlib
import json
import re
import shutil
import socket
import subprocess
import urllib.request
from pathlib import Path

import pytest

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
needs_nginx = pytest.mark.skipif(not NGINX, reason="nginx is not installed; .ci/nginx installs it")
MAIN = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
http {
  access_log off;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .;
  scgi_temp_path .;
  HTTP
}
"""
MANUAL = (Path(__file__).parents[2] / "docs" / "serving.md").read_text(encoding="utf-8")
ONE_SERVER, SEVERAL = re.findall(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)
# The second server passes no websockets on.
PROXIES = (
    f"server {{ listen 127.0.0.1:GOOD; {ONE_SERVER.replace('5006', 'BACK')} }}"
    + """
  server { listen 127.0.0.1:BAD; location / { proxy_pass http://127.0.0.1:BACK; } }
  server {
    listen 127.0.0.1:TUNNEL;
    location / {
      proxy_pass http://127.0.0.1:BACK;
      proxy_http_version 1.1;
      proxy_set_header Host $http_host;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection "upgrade";
    }
  }
"""
)
# Bytes over HTTP. The websocket adds 0.25 MB up to the first full picture, for 1.6 MB in all.
DOWNLOAD = 1.35e6
SIZES_JS = "size => performance.getEntries().map((entry) => entry[size] ?? 0)"
LESSON = "---\ntitle: Week three\nstate:\n  preset: my-wall\n---\nWatch the wall.\n"


def draws(app):
    app.until(lambda: app.data("abs")["image"][0].max() > 1)


def stop_under(app, server):
    """The page says so, and is then left. Meanwhile BokehJS logs whatever it cannot send."""
    server.stop()
    app.page.get_by_text("The connection to the server was lost").wait_for()
    app.page.goto("about:blank")
    app.faults[:] = [fault for fault in app.faults if "not connected so cannot send" not in fault]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def nginx(folder, http, **ports):
    text = MAIN.replace("HTTP", http)
    for name, port in ports.items():
        text = text.replace(name, str(port))
    (folder / "nginx.conf").write_text(text)
    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf"]) as process:
        try:
            yield
        finally:
            process.terminate()


@needs_nginx
def test_behind_a_proxy_with_a_lecturer_s_own_files(new_app, new_server, free_port, tmp_path):
    good, bad, tunnel = free_port(), free_port(), free_port()
    (own := tmp_path / "own").mkdir()
    (own / "10-week3.md").write_text(LESSON)
    (own / "broken.json").write_text('{"state": {"rho": "much"}}')
    server = new_server(
        *("--prefix", "nls/", "--allow-websocket-origin", f"http://127.0.0.1:{good}/nls"),
        *("--workers", "1", "--lessons", own, "--presets", own),
    )
    with nginx(tmp_path, PROXIES, GOOD=good, BAD=bad, TUNNEL=tunnel, BACK=server.port):
        app = new_app(f"http://127.0.0.1:{good}/nls")
        app.until(lambda: listens(good))
        draws(app.open(preset="robin-bounce", rho=2.5, quantity="im"))
        app.type("scene", "My wall")
        with app.page.expect_download() as download:
            app.field("scene").get_by_text("Save", exact=True).click()
        download.value.save_as(saved := own / download.value.suggested_filename)
        assert json.loads(saved.read_bytes())["title"] == "My wall"
        app.page.close()

        app = new_app(f"http://127.0.0.1:{tunnel}/nls/").open(drawer="lessons")
        app.page.get_by_role("button", name="Week three").click()
        scene = {"preset": "my-wall", "rho": "2.5", "quantity": "im", "lesson": "week3"}
        app.until(lambda: scene.items() <= app.state().items())
        assert "broken.json is left out: rho was not changed" in server.log.read_text()

        refused = new_app()
        refused.page.goto(f"http://127.0.0.1:{bad}/nls/")
        refused.page.get_by_text(f"--allow-websocket-origin 127.0.0.1:{bad}").wait_for()
        refused.page.close()
        refused.faults.clear()  # the browser logs the refusal

        assert not app.page.locator("#lost").is_visible()
        stop_under(app, server)


@needs_nginx
def test_several_servers_share_the_visitors_of_one_address(
    new_app, new_server, free_port, tmp_path
):
    front, log = free_port(), tmp_path / "routes.txt"
    options = "--prefix", "/nls", "--workers", "1", "--allow-websocket-origin", f"127.0.0.1:{front}"
    servers = {f"127.0.0.1:{one.port}": one for one in (new_server(*options) for _ in range(2))}
    upstream, location = SEVERAL.split("# In the block server:")
    upstream = re.sub(r"(  server .*\n)+", "".join(f"server {one};" for one in servers), upstream)
    http = f"""{upstream}
      log_format routes '$upstream_addr $uri $nutm_visitor';
      server {{ listen 127.0.0.1:FRONT; access_log {log} routes; {location} }}"""
    url = f"http://127.0.0.1:{front}/nls/"

    def routes(path):
        """The server of each visitor who has asked for this path."""
        rows = (line.split() for line in log.read_text().splitlines())
        return {visitor: server for *_, server, asked, visitor in rows if asked == path}

    with nginx(tmp_path, http, FRONT=front):
        app = new_app(url, viewport={"width": 1280, "height": 720})
        app.until(lambda: listens(front))
        for _ in range(40):  # new visitors, who ask for something cheaper than a page
            urllib.request.urlopen(url + "metadata").close()
        assert set(routes("/nls/metadata").values()) == set(servers)

        draws(app.open(preset="robin-bounce"))
        ((visitor, first),) = routes("/nls/").items()
        stop_under(app, servers.pop(first))
        app.until(lambda: routes("/nls/ws") == {visitor: first})
        draws(app.open(preset="robin-bounce"))
        assert routes("/nls/") == {visitor: servers.popitem()[0]}


def test_the_frame_shows_before_the_scripts_which_are_small_and_kept(new_app):
    app, held = new_app(viewport={"width": 1280, "height": 720}), []
    app.page.route("**/bokeh.min.js*", lambda route: held.append(route))
    app.page.goto(f"{app.url}?preset=dirichlet-surface&dark=true", wait_until="commit")
    app.page.get_by_role("status").get_by_text("Opening the dashboard").wait_for()
    equation = app.page.get_by_role("math")
    assert equation.inner_text() == "iqt + qxx − 2|q|2q = 0"
    assert app.page.evaluate("[window.Bokeh, document.documentElement.dataset.dark]") == [
        None,
        "true",
    ]
    app.tab("Spectrum")  # these presses are kept for the session
    app.tab("Dark")
    app.until(lambda: bool(held))
    held[0].continue_()
    equation.wait_for(state="hidden")
    app.until(lambda: app.state()["tab"] == "spectrum" and "dark" not in app.state())
    app.page.close()

    app = new_app(viewport={"width": 1280, "height": 720})  # routes switch the cache off
    for most in (DOWNLOAD, DOWNLOAD / 50):
        app.open(preset="robin-bounce")
        assert 0 < sum(app.page.evaluate(SIZES_JS, "transferSize")) < most


def test_panel_serve_takes_a_trailing_slash_and_outlives_a_huge_file(new_app, new_server, tmp_path):
    options = re.search("panel serve dashboard (.*)", MANUAL)[1].split()
    server = new_server(
        command=["-m", "panel", "serve", "dashboard", "--address", "127.0.0.1", *options]
    )
    app = new_app(f"{server.url}dashboard/")
    app.page.goto(f"{app.url}?preset=robin-bounce", wait_until="commit")
    app.page.wait_for_url("**/dashboard?*")
    app.page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle")
    app.faults.clear()  # the scripts that the first address did not find
    draws(app)
    assert sum(app.page.evaluate(SIZES_JS, "encodedBodySize")) < DOWNLOAD
    (huge := tmp_path / "huge.json").write_bytes(b" " * 16_000_000)
    app.field("problem").locator("input").set_input_files(huge)
    app.field("problem").get_by_text("huge.json has 16 MB, and the limit is 10 MB").wait_for()
    app.choose("boundary", "Neumann")
    app.until(lambda: app.state()["boundary"] == "neumann")
