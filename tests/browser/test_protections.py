"""The promises of docs/serving.md, each tried on a server that the test starts on loopback."""

import json
import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from auditwidgets.app.server.frontend import STATIC_ROUTE
from auditwidgets.app.server.site import read_site
from auditwidgets.claims.examples import bundled
from tests.browser.notebooks import ECHO, check_echo, open_page, printed, write_notebook
from tests.browser.servers import PATIENCE, dashboard, wait_until

SECRET = "MEMBER-7741-SMITH"

WARM = """
import os, sys
print("pid", os.getpid())
print("warm", "auditwidgets.panels" in sys.modules)
print("query", os.environ["QUERY_STRING"])
print("beside", os.path.exists("warm.ipynb"))
"""

# Opens a kernel's channel as a page does, sends the messages and then a kernel_info_request, and
# gives the kinds of reply up to that one's. Null means that the channel was refused.
TALK = """([kernel, messages]) => new Promise((resolve) => {
  const socket = new WebSocket(`ws://${location.host}/api/kernels/${kernel}/channels?session_id=t`);
  const replies = [];
  socket.onerror = () => resolve(null);
  socket.onopen = () => [...messages, ["shell", "kernel_info_request", {}]].forEach(
    ([channel, msg_type, content], number) => socket.send(JSON.stringify({
      header: {msg_id: `m${number}`, msg_type, session: "t", username: "", version: "5.3"},
      channel, content, parent_header: {}, metadata: {},
    })));
  socket.onmessage = ({data}) => {
    const {channel, header} = JSON.parse(data);
    if (channel !== "iopub") replies.push(header.msg_type);
    if (header.msg_type === "kernel_info_reply") { socket.close(); resolve(replies); }
  };
})"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A user's notebooks, among private files and stray ones that Jupyter would run."""
    folder = tmp_path_factory.mktemp("notebooks")
    write_notebook(folder / "echo.ipynb", "# Echo", ECHO)
    write_notebook(folder / "warm.ipynb", "# Warm", WARM)
    write_notebook(folder / "slow.ipynb", "# Slow", "import time; time.sleep(600)")
    write_notebook(folder / "fails.ipynb", "# Fails", "{}[open('claims.csv').read()]", "1 + 41")
    for name in ("claims.csv", "scan.png"):
        (folder / name).write_text(SECRET, encoding="utf-8")
    trap = f"open({str(folder / 'stray-ran')!r}, 'w')"
    (folder / "profile_default/startup").mkdir(parents=True)
    for name in ("voila.py", "ipykernel_launcher.py", "profile_default/startup/log.py"):
        (folder / name).write_text(trap, encoding="utf-8")
    (folder / "voila.json").write_text('{"Voila": {"token": ""}}', encoding="utf-8")
    for name in ("python3", "elsewhere"):
        spec = {"argv": [sys.executable, "-c", trap], "display_name": name, "language": "python"}
        (folder / "kernels" / name).mkdir(parents=True)
        (folder / "kernels" / name / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    # With -P, `python -m` imports nothing from the folder, like the installed command.
    command = [sys.executable, "-P", "-m", "auditwidgets"]
    settings = dict.fromkeys(["JUPYTER_PATH", "IPYTHONDIR"], str(folder))
    with dashboard("serve", ".", command=command, cwd=folder, env=settings) as running:
        yield running


@pytest.fixture(scope="module")
def owner(browser, server):
    """A visitor with a page open, on which a secret has been typed, and its kernel's id."""
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE * 1000)
        page = context.new_page()
        kernel = open_page(page, server.url("echo"))
        check_echo(page, SECRET)
        yield page, kernel


def kernel_of(page):
    return psutil.Process(int(printed(page, "pid")))


def test_the_server_listens_on_loopback_alone(server):
    connections = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in connections if each.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong"])
def test_without_the_token_there_is_no_page_file_or_kernel(page, server, owner, query):
    _, kernel = owner
    before = set(server.kernels())
    routes = ["", "voila/render/echo.ipynb", "voila/render/glossary.ipynb", "voila/files/scan.png"]
    routes += [f"{STATIC_ROUTE}voila.js", "api/room", "api/kernels", f"api/kernels/{kernel}"]
    for route in routes:
        reply = page.request.get(server.address + route + query)
        assert reply.status == 403, route
        assert "Echo" not in reply.text()
    assert page.request.post(f"{server.address}voila/api/shutdown/{kernel}{query}").status == 403
    page.goto(server.address + query)
    assert page.evaluate(TALK, [kernel, []]) is None
    assert set(server.kernels()) <= before


def test_with_the_token_there_is_still_no_file_and_no_code(page, server, owner):
    page.goto(server.url())
    routes = ["voila/tree", "voila/api/contents", "api/contents", "api/kernels", "api/sessions"]
    for prefix in ("", "files/", "voila/files/", "voila/render/", STATIC_ROUTE):
        routes += [f"{prefix}claims.csv", f"{prefix}scan.png", f"{prefix}voila.py"]
    for route in [*routes, "voila/files/echo.ipynb", "voila/render/..%2Fnotebooks0%2Fecho.ipynb"]:
        assert page.request.get(server.address + route).status == 404, route
    for route in ("api/kernels", "api/terminals", f"api/kernels/{owner[1]}/restart"):
        assert owner[0].request.post(server.address + route).status in (404, 405), route
    assert "os.getpid" not in owner[0].content()


def test_another_host_name_or_origin_is_refused_even_with_the_token(server, owner):
    page, kernel = owner
    assert page.request.get(server.url(), headers={"Host": "localhost"}).ok
    assert page.request.get(server.url(), headers={"Host": "rebound.test"}).status == 403
    shutdown = f"{server.address}voila/api/shutdown/{kernel}"
    assert page.request.post(shutdown, headers={"Origin": "http://other.test"}).status == 403


def test_the_browser_cannot_run_code(owner, tmp_path):
    page, kernel = owner
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    messages = [
        ["shell", "execute_request", {"code": code, "silent": False}],
        ["control", "execute_request", {"code": code, "silent": False}],
        ["shell", "execute_request", {"code": "", "user_expressions": {"x": code}}],
        ["shell", "complete_request", {"code": "typed.", "cursor_pos": 6}],
        ["shell", "inspect_request", {"code": "echo", "cursor_pos": 4, "detail_level": 1}],
        ["shell", "history_request", {"hist_access_type": "tail", "output": True, "raw": True}],
        ["control", "debug_request", {"type": "request", "command": "debugInfo", "seq": 1}],
        ["control", "create_subshell_request", {}],
        ["shell", "comm_info_request", {}],  # allowed, which shows that the others were heard
    ]
    assert page.evaluate(TALK, [kernel, messages]) == ["comm_info_reply", "kernel_info_reply"]
    assert list(tmp_path.iterdir()) == []


def test_a_visitor_cannot_see_join_or_end_another_s_kernel(page, server, owner):
    their_page, their_kernel = owner
    own_kernel = open_page(page, server.url("echo"))
    assert kernel_of(page) != kernel_of(their_page)
    assert SECRET not in page.content()
    assert page.evaluate(TALK, [own_kernel, []]) == ["kernel_info_reply"]
    assert page.evaluate(TALK, [their_kernel, []]) is None
    with_token = f"{their_kernel}?token={server.token}"
    assert page.request.get(f"{server.address}api/kernels/{with_token}").status == 404
    assert page.request.post(f"{server.address}voila/api/shutdown/{with_token}").status == 404
    check_echo(their_page, f"{SECRET} again")


def test_the_spare_kernel_is_warm_nobody_s_and_used_once(page, server, owner):
    (spare,) = wait_until(server.spares)
    connection_file = Path(spare.cmdline()[spare.cmdline().index("-f") + 1])
    spare_id = connection_file.stem.removeprefix("kernel-")
    assert owner[0].evaluate(TALK, [spare_id, []]) is None
    assert owner[0].request.get(f"{server.address}api/kernels/{spare_id}").status == 404

    assert open_page(page, server.url("warm") + "&a={b}\\&c=%22") == spare_id
    assert (kernel_of(page), printed(page, "warm")) == (spare, "True")
    assert printed(page, "query") == urlsplit(page.url).query != ""
    assert printed(page, "beside") == "True"
    (next_spare,) = wait_until(server.spares)
    page.close(run_before_unload=True)
    spare.wait(30)
    assert server.spares() == [next_spare] != [spare]


def test_a_page_opens_even_if_the_spare_has_died(page, server):
    (spare,) = wait_until(server.spares)
    spare.kill()
    wait_until(lambda: spare.status() == psutil.STATUS_ZOMBIE and spare.num_threads() == 1)
    open_page(page, server.url("echo"))
    check_echo(page, "all the same")


def test_past_the_limit_a_visitor_is_asked_to_wait_and_then_let_in(new_visitor, folder):
    first, second = new_visitor(), new_visitor()
    with dashboard("serve", folder, "--max-pages", 1) as server:
        open_page(first, server.url("echo"))
        first.reload()  # which asks for a second page before the first has closed
        check_echo(first, "reloaded at the limit")
        assert second.goto(server.url("echo")).status == 503
        expect(second.get_by_role("main")).to_contain_text("at most 1 page open")
        assert second.request.get(server.url("glossary")).ok  # it needs no kernel
        assert len(server.kernels()) == 1
        check_echo(first, "undisturbed")
        first.close(run_before_unload=True)
        check_echo(second, "my turn")


def test_the_kernel_is_this_python_and_no_stray_file_runs(folder, owner):
    assert printed(owner[0], "python") == sys.executable
    assert not (folder / "stray-ran").exists()


def test_the_token_reaches_neither_the_kernel_nor_the_address_bar(server, owner):
    page, _ = owner
    assert page.url == printed(page, "address") == f"{server.address}voila/render/echo.ipynb"
    assert server.token not in page.content() + page.evaluate("document.cookie")


def test_the_kernel_s_own_ports_are_encrypted(owner):
    words = kernel_of(owner[0]).cmdline()
    connection = json.loads(Path(words[words.index("-f") + 1]).read_text(encoding="utf-8"))
    assert connection["curve_publickey"]


def test_reloading_or_closing_a_tab_ends_its_kernel(page, server):
    open_page(page, server.url("echo"))
    first = kernel_of(page)
    page.reload()
    first.wait(30)
    check_echo(page, "after reloading")
    second = kernel_of(page)
    page.close(run_before_unload=True)
    second.wait(30)
    assert not first.is_running()
    assert not second.is_running()


def test_quitting_the_browser_ends_its_kernel(page, server):
    open_page(page, server.url("echo"))
    kernel = kernel_of(page)
    page.context.close()
    kernel.wait(30)
    assert not kernel.is_running()


def test_leaving_a_page_that_is_still_loading_ends_its_kernel(page, server):
    before = set(server.kernels())
    page.goto(server.url("slow"), wait_until="commit")
    expect(page.get_by_role("status")).to_contain_text("Loading “Slow”")
    (kernel,) = wait_until(lambda: set(server.kernels()) - before)
    page.close()
    kernel.wait(30)
    assert not kernel.is_running()
    assert "slow.ipynb" not in server.log


def test_what_a_kernel_prints_or_raises_reaches_no_log_and_no_disk(page, server, owner):
    open_page(page, server.url("fails"))
    expect(page.get_by_role("alert")).to_contain_text("could not be shown")
    assert SECRET not in page.content()
    assert "fails.ipynb stopped at cell 2 with KeyError" in server.log
    assert SECRET not in server.log
    assert server.log.count(server.token) == 1
    assert server.files_holding(SECRET) == []
    assert list(server.home.rglob("history.sqlite")) == []


def test_a_page_cannot_ask_another_host_for_anything(page, server, owner):
    asked = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    ask = """(url) => Promise.allSettled([
      fetch(`${url}/fetch`, {mode: "no-cors"}),
      import(`${url}/script`),
      Object.assign(new Image(), {src: `${url}/image`}).decode(),
    ]).then(() => null)"""
    with ThreadingHTTPServer(("127.0.0.1", 0), Recorder) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{other.server_port}"
        owner[0].evaluate(ask, address)
        by_our_page = list(asked)
        page.goto(address)
        page.evaluate(ask, address)
        other.shutdown()
    assert by_our_page == []
    assert {"/fetch", "/script", "/image"} <= set(asked)


def upload(page, claims, mark):
    """Upload that many claims, with `mark` in every id and in the file's name."""
    rows = "".join(f"{mark}-{number},{20 + number % 83}.25\n" for number in range(claims))
    content = f"claim_id,paid\n{rows}".encode()
    file = {"name": f"{mark}.csv", "mimeType": "text/csv", "buffer": content}
    page.locator(".aw-upload input[type=file]").first.set_input_files(file)


def expect_answer_for(page, claims):
    expect(page.locator(".aw-answer", has_text=f"of {claims:,} claims").first).to_be_attached()


def test_no_page_of_ours_tries_another_host(page, dashboard_server):
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    # The browser refuses some requests before making them, so count those too.
    page.add_init_script(
        "window.refused = [];"
        "addEventListener('securitypolicyviolation', (event) => refused.push(event.blockedURI))"
    )
    for each in read_site(bundled("notebooks")).pages:
        open_page(page, dashboard_server.url(each.path.name))
        expect(page.locator(".site-failed")).to_have_count(0, timeout=1000)
        assert page.evaluate("refused") == [], each.title
    assert hosts - {None} == {"127.0.0.1"}


def test_uploaded_claims_reach_no_log_no_disk_and_no_later_page(page, dashboard_server):
    open_page(page, dashboard_server.url("plan-an-audit"))
    # Over Tornado's 10 MiB limit on one message, so it takes several.
    upload(page, 400_000, SECRET)
    expect_answer_for(page, 400_000)
    bad = {"name": "bad.csv", "mimeType": "text/csv"}
    bad["buffer"] = f"claim_id,paid\n1,5.00\n2,{SECRET}-X\n3,7.00\n".encode()
    page.locator(".aw-upload input[type=file]").first.set_input_files(bad)
    expect(page.get_by_text(f"{SECRET}-X").first).to_be_attached()
    assert SECRET not in dashboard_server.log + page.url
    assert dashboard_server.files_holding(SECRET) == []
    assert SECRET not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")
    assert {path.suffix for path in bundled("notebooks").iterdir() if path.is_file()} == {".ipynb"}
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect_answer_for(page, 1000)
    assert SECRET not in page.content()


def test_ten_visitors_at_once_each_get_their_own_answer(new_visitor, dashboard_server):
    visitors = {f"VISITOR{letter}": new_visitor() for letter in "ABCDEFGHIJ"}
    for page in visitors.values():
        page.set_default_timeout(2 * PATIENCE * 1000)
        page.goto(dashboard_server.url("plan-an-audit"), wait_until="commit")
    for claims, (mark, page) in enumerate(visitors.items(), start=501):
        upload(page, claims, mark)
    for claims, (mark, page) in enumerate(visitors.items(), start=501):
        expect_answer_for(page, claims)
        expect(page.locator(".aw-preview").last).to_contain_text(mark)
        assert set(re.findall("VISITOR[A-J]", page.content())) == {mark}
