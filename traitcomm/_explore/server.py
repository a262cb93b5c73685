"""Bokeh's server, for this machine's browser alone."""

import asyncio
import gc
import re
import threading
import webbrowser
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.resources import Resources
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado import httpserver, httputil, ioloop, netutil, web

from traitcomm._errors import InputError
from traitcomm._explore import downloads
from traitcomm._explore.page import Page
from traitcomm._explore.state import State

_LOOPBACK = "127.0.0.1"
_HOSTS = [_LOOPBACK, "localhost"]
# Bokeh's page has its script and styles inline.
_POLICY = (
    "default-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; form-action 'none'"
)


def is_own(request: httputil.HTTPServerRequest) -> bool:
    """Whether a request is from the page, or opens it. Another site's name may lead here too."""
    host, headers = request.host.lower(), request.headers
    return (
        re.sub(r":\d+$", "", host) in _HOSTS
        and headers.get("Origin", f"http://{host}") == f"http://{host}"
        and (
            headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
            or (request.path == "/" and headers.get("Sec-Fetch-Dest") == "document")
        )
    )


class _Policy(web.OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: httputil.HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, httputil.HTTPHeaders, bytes]:
        headers["Content-Security-Policy"] = _POLICY
        return status_code, headers, chunk


class _LocalOnly(BokehTornado):  # type: ignore[misc]
    def find_handler(self, request: httputil.HTTPServerRequest, **options: Any) -> Any:
        if is_own(request):
            return super().find_handler(request, **options)
        return self.get_handler_delegate(request, web.ErrorHandler, {"status_code": 403})

    def new_connection(self, protocol: Any, socket: Any, *others: Any, **options: Any) -> Any:
        socket.set_nodelay(True)  # Or the end of an answer may wait 40 ms to fill its packet.
        return super().new_connection(protocol, socket, *others, **options)

    def resources(self, absolute_url: str | bool | None = None) -> Resources:
        """From this server, whatever Bokeh's own settings say."""
        return Resources(mode="server", root_url="/", components=["bokeh", "bokeh-widgets"])


class _Download(web.RequestHandler):
    def initialize(self, pages: dict[str, Page], solver: Executor) -> None:
        self._pages, self._solver = pages, solver

    async def get(self, page: str, suffix: str) -> None:
        if page not in self._pages:
            raise web.HTTPError(404)
        state = self._pages[page].state
        contents = await asyncio.wrap_future(self._solver.submit(downloads.contents, state, suffix))
        name = downloads.file_name(state, suffix)
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Content-Disposition", f'attachment; filename="{name}"')
        self.set_header("Cache-Control", "no-store")
        self.write(contents)


async def serve(first: State, port: int, browse: bool, announce: Callable[[str], None]) -> None:
    """Until it is cancelled. Port 0 is any that is free."""
    try:
        sockets = netutil.bind_sockets(port, _LOOPBACK)
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}. Choose another.") from None
    pages: dict[str, Page] = {}
    solver = ThreadPoolExecutor(1)

    def open_page(document: Document) -> None:
        page = Page(document, first, solver)
        pages[page.name] = page

        def forget(context: Any) -> None:
            del pages[page.name]

        document.on_session_destroyed(forget)

    route = rf"/download/([\w-]+)\.({'|'.join(downloads.SUFFIXES.values())})"
    routes: Any = [(route, _Download, {"pages": pages, "solver": solver})]
    application = _LocalOnly(
        Application(FunctionHandler(open_page)),
        extra_websocket_origins=_HOSTS,
        extra_patterns=routes,
        # Cookies belong to the host, so they are those of other local programs.
        include_headers=[],
        include_cookies=[],
        transforms=[_Policy],
    )
    listener = httpserver.HTTPServer(application)
    listener.add_sockets(sockets)
    server = BaseServer(ioloop.IOLoop.current(), application, listener)
    server.start()
    gc.freeze()  # To search all that is loaded by now would stall a slider.
    announce(address := f"http://{_LOOPBACK}:{sockets[0].getsockname()[1]}/")
    if browse:
        # A browser in the terminal would not return until it is closed.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    try:
        await asyncio.Event().wait()
    finally:
        listener.stop()
        solver.shutdown(wait=False, cancel_futures=True)
