"""Serving a class: behind a real nginx, through a forwarded port, and with a lecturer's files."""

import contextlib
import json
import shutil
import socket
import subprocess

import pytest

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
# The first block is the one in docs/serving.md. The second passes no websockets on.
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
http {
  access_log off;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .;
  scgi_temp_path .;
  server {
    listen 127.0.0.1:GOOD;
    location /nls {
      proxy_pass http://127.0.0.1:BACK;
      proxy_http_version 1.1;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection "upgrade";
      proxy_read_timeout 1h;
    }
  }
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
}
"""
LESSON = "---\ntitle: Week three\nstate:\n  preset: my-wall\n---\nWatch the wall.\n"


def draws(app):
    app.until(lambda: app.data("abs")["image"][0].max() > 1)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def nginx(folder, **ports):
    text = CONFIGURATION
    for name, port in ports.items():
        text = text.replace(name, str(port))
    (folder / "nginx.conf").write_text(text)
    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf"]) as process:
        try:
            yield
        finally:
            process.terminate()


@pytest.mark.skipif(not NGINX, reason="nginx is not installed; .ci/nginx installs it")
def test_behind_a_proxy_with_a_lecturer_s_own_files(new_app, new_server, free_port, tmp_path):
    good, bad, tunnel = free_port(), free_port(), free_port()
    (own := tmp_path / "own").mkdir()
    (own / "10-week3.md").write_text(LESSON)
    (own / "broken.json").write_text('{"state": {"rho": "much"}}')
    server = new_server(
        *("--prefix", "nls/", "--allow-websocket-origin", f"http://127.0.0.1:{good}/nls"),
        *("--workers", "1", "--lessons", own, "--presets", own),
    )
    with nginx(tmp_path, GOOD=good, BAD=bad, TUNNEL=tunnel, BACK=server.port):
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
        server.stop()
        app.page.get_by_text("The connection to the server was lost").wait_for()


def test_panel_serve_takes_a_trailing_slash_and_outlives_a_huge_file(new_app, new_server):
    server = new_server(command=["-m", "panel", "serve", "dashboard", "--address", "127.0.0.1"])
    app = new_app(f"{server.url}dashboard/")
    app.page.goto(f"{app.url}?preset=robin-bounce", wait_until="commit")
    app.page.wait_for_url("**/dashboard?*")
    app.page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle")
    app.faults.clear()  # the scripts that the first address did not find
    draws(app)
    huge = dict(name="huge.json", mimeType="text/plain", buffer=b" " * 16_000_000)
    app.field("problem").locator("input").set_input_files(huge)
    app.field("problem").get_by_text("huge.json has 16 MB, and the limit is 10 MB").wait_for()
    app.choose("boundary", "Neumann")
    app.until(lambda: app.state()["boundary"] == "neumann")
