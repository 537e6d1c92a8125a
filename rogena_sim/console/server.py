"""The console's web server. It listens on loopback, and obeys only its own page."""

import contextlib
import socket
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Annotated

import uvicorn
from fastapi import Depends, FastAPI, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import ValidationError

from rogena_sim.console.commands import COMMAND
from rogena_sim.console.desk import RefusedError
from rogena_sim.console.replay import Replay
from rogena_sim.console.session import Session
from rogena_sim.console.surroundings import Surroundings
from rogena_sim.formats.run.folder import Run
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.report.basemap import Box

_USUAL_PORT = 8737
_LONGEST_COMMAND = 10_000
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_Time = Annotated[float, Query(ge=-1e12, le=1e12)]
_Coordinate = Annotated[float, Query(ge=-1e6, le=1e6)]


def _refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)


async def _guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
    """Another site can reach loopback through the user's browser, by its own name or by ours."""
    host = request.headers.get("host", "")
    name, _, port = host.partition(":")
    if name.lower() not in ("127.0.0.1", "localhost") or not (port or "0").isdigit():
        return _refusal(403, "The console answers only as 127.0.0.1 or localhost.")
    if request.headers.get("origin", f"http://{host}") != f"http://{host}":
        return _refusal(403, "The console obeys only its own page.")
    response = await answer(request)
    response.headers.update(_HEADERS)
    return response


async def _obey(session: Session, request: Request) -> Response:
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        return _refusal(415, "A command is sent as application/json.")
    body = b""
    async for part in request.stream():
        body += part
        if len(body) > _LONGEST_COMMAND:
            return _refusal(413, "That is too long for a command.")
    try:
        await run_in_threadpool(session.obey, COMMAND.validate_json(body))
    except ValidationError as error:
        faults = "; ".join(" ".join([*map(str, each["loc"][1:]), each["msg"]]) for each in error.errors())
        return _refusal(422, f"That is no command: {faults}.")
    except RefusedError as error:
        return _refusal(409, str(error))
    return JSONResponse({})


def _square(x_nm: _Coordinate, y_nm: _Coordinate, half_nm: Annotated[float, Query(ge=0.1, le=1e6)]) -> Box:
    return x_nm - half_nm, y_nm - half_nm, x_nm + half_nm, y_nm + half_nm


def _static(name: str) -> Response:
    files = {path.name: path for path in Path(__file__).with_name("static").iterdir()}
    path = files.get(name or "index.html")
    if path is None or path.suffix not in _MEDIA_TYPES:
        return _refusal(404, "There is no such page.")
    return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])


def make_app(folder: Path, session: Session | None, run: Run | None = None) -> FastAPI:
    """The console of a live session that will be saved in `folder`; without a session, the replay of that folder.

    `run` is that folder's run, if it has been read already.
    """
    app = FastAPI(openapi_url=None)
    app.middleware("http")(_guard)

    recording = Replay(folder, run)
    if session:
        surroundings = session.surroundings
    else:
        surroundings = Surroundings(recording.run.plane, recording.run.wind, recording.origin_s)
        recording.scene()  # so that a fault in the run is told before the page opens

    @app.get("/api/scene")
    def scene(replay: bool = False) -> Response:
        if session is None or (replay and session.summary):
            return Response(recording.scene(), media_type="application/json")
        return JSONResponse(session.scene)

    @app.get("/api/map")
    def geography(box: Annotated[Box, Depends(_square)]) -> Response:
        return JSONResponse(surroundings.map(box))

    @app.get("/api/wind")
    def wind(
        box: Annotated[Box, Depends(_square)],
        time_s: _Time,
        fl: Annotated[float, Query(ge=-100, le=1000)],
    ) -> Response:
        return JSONResponse(surroundings.wind(box, time_s, fl))

    @app.get("/api/loads")
    def loads(time_s: _Time) -> Response:
        if session and not session.summary:
            return _refusal(409, "Sector loads are counted once the run is saved.")
        return JSONResponse(recording.sector_loads(time_s))

    @app.get("/api/state")
    def state(since: int = 0, predicted: int = 0) -> Response:
        return JSONResponse(session.state(max(since, 0), predicted)) if session else _refusal(409, "This is a replay.")

    @app.post("/api/command")
    async def command(request: Request) -> Response:
        return await _obey(session, request) if session else _refusal(409, "A replay takes no commands.")

    app.get("/{name:path}")(_static)
    return app


def listen(port: int | None) -> socket.socket:
    """A socket on loopback. Without a port, the usual one or else any that is free."""
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError:
        if port is None:
            return listen(0)
        raise InputError(Fault(f"port {port} is in use, or not allowed", "Give another with --port")) from None


def serve(app: FastAPI, listener: socket.socket) -> None:
    """Until Ctrl-C."""
    config = uvicorn.Config(app, log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=2)
    with contextlib.suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
