import hashlib
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fastapi import Request, Response

from app.errors import NotFound
from app.http.routing import Router

router = Router(include_in_schema=False)

_FOLDER = Path(__file__).parent / "static"
_PAGE, _WORKER = "index.html", "service-worker.js"
# Not from `mimetypes`, which on Windows can call a script plain text.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".webmanifest": "application/manifest+json",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "manifest-src 'self'; worker-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types service-worker"
)


class _File(NamedTuple):
    content: bytes
    media_type: str
    etag: str


@router.api_route("/", methods=["GET", "HEAD"])
def read_page(request: Request) -> Response:
    return _answer(request, _files()[_PAGE])


@router.get(f"/{_WORKER}")
def read_service_worker(request: Request) -> Response:
    return _answer(request, _service_worker())


@router.get("/static/{name:path}")
def read_static_file(name: str, request: Request) -> Response:
    if name not in _files():
        raise NotFound("there is no such file")
    return _answer(request, _files()[name])


def _answer(request: Request, file: _File) -> Response:
    headers = {"Cache-Control": "no-cache", "ETag": file.etag, "Content-Security-Policy": _POLICY}
    if request.headers.get("if-none-match") == file.etag:
        return Response(status_code=304, headers=headers)
    return Response(file.content, headers=headers, media_type=file.media_type)


def _file(content: bytes, suffix: str) -> _File:
    return _File(content, _MEDIA_TYPES[suffix], f'"{hashlib.sha256(content).hexdigest()[:20]}"')


@cache
def _files() -> dict[str, _File]:
    paths = sorted(path for path in _FOLDER.rglob("*") if path.suffix in _MEDIA_TYPES)
    return {path.relative_to(_FOLDER).as_posix(): _file(path.read_bytes(), path.suffix) for path in paths}


@cache
def _service_worker() -> _File:
    """The worker with the list of files to keep. It changes with any of them, so tablets update."""
    version = hashlib.sha256("".join(file.etag for file in _files().values()).encode()).hexdigest()[:20]
    paths = ["/", *(f"/static/{name}" for name in _files() if name not in (_PAGE, _WORKER))]
    release = f"const RELEASE = {json.dumps({'version': version, 'paths': paths})};\n"
    return _file(release.encode() + _files()[_WORKER].content, ".js")
