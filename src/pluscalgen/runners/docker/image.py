"""Connects to the Docker engine, and builds the image when it is not there."""

import hashlib
import io
import os
import tarfile
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import docker
import urllib3
from docker.errors import DockerException, ImageNotFound
from docker.utils import kwargs_from_env

from pluscalgen.errors import ToolError
from pluscalgen.resources import resource_folder
from pluscalgen.runners import toolbox
from pluscalgen.runners.base import LineListener

DEFAULT_BASE = "debian:stable-slim"
CONNECT_SECONDS, REQUEST_SECONDS = 10, 120
USER_ID = 1000


@contextmanager
def docker_errors(message: str) -> Iterator[None]:
    """`{}` in the message stands for what went wrong."""
    try:
        yield
    except (DockerException, OSError, urllib3.exceptions.HTTPError) as error:
        cause = getattr(error, "explanation", None) or error
        raise ToolError(message.format(str(cause)[:300])) from error


def connect() -> Any:
    advice = "start Docker (or set DOCKER_HOST), or use --runner local"
    with docker_errors(f"no Docker engine answers ({{}}): {advice}"):
        settings: dict[str, Any] = dict(kwargs_from_env())
        # Docker Desktop and its kin announce themselves by a context.
        if "base_url" not in settings and (context := docker.ContextAPI.get_current_context()):
            settings |= {"base_url": context.Host, "tls": context.TLSConfig or False}
        api = docker.APIClient(**settings, timeout=CONNECT_SECONDS, max_pool_size=64)
        api.timeout = REQUEST_SECONDS
        return api


def archive(files: Mapping[str, bytes | None]) -> bytes:
    """None makes a folder."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as tar:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.uid = entry.gid = USER_ID
            entry.size = len(content or b"")
            if content is None:
                entry.type, entry.mode = tarfile.DIRTYPE, 0o755
            tar.addfile(entry, io.BytesIO(content or b""))
    return buffer.getvalue()


class Image:
    """Its tag follows its content, so that another jar, base or Dockerfile builds another image."""

    def __init__(self) -> None:
        jar = toolbox.find_jar()
        if fault := toolbox.jar_fault(jar):
            raise ToolError(fault)
        self.base = os.environ.get(toolbox.BASE_VARIABLE) or DEFAULT_BASE
        files = {name: resource_folder("docker") / name for name in ("Dockerfile", "Host.java")}
        files["tla2tools.jar"] = Path(str(jar))
        self.context = archive({name: path.read_bytes() for name, path in files.items()})
        self.tag = (
            f"pluscalgen:{hashlib.sha256(self.context + self.base.encode()).hexdigest()[:16]}"
        )

    def exists(self, api: Any) -> bool:
        with docker_errors("cannot list Docker's images ({}): see `pluscalgen doctor`"):
            try:
                api.inspect_image(self.tag)
            except ImageNotFound:
                return False
        return True

    def build(self, api: Any, listener: LineListener) -> None:
        listener(
            f"Building {self.tag} from {self.base}. This happens once, and takes a few minutes."
        )
        failed = (
            f"cannot build the image from {self.base} ({{}}): check the network, "
            f"or name a Debian image that you have with --docker-base"
        )
        recent: deque[str] = deque(maxlen=3)
        with docker_errors(failed):
            for event in api.build(
                fileobj=io.BytesIO(self.context),
                custom_context=True,
                tag=self.tag,
                buildargs={"BASE": self.base},
                network_mode=os.environ.get(toolbox.NETWORK_VARIABLE),
                rm=True,
                forcerm=True,
                decode=True,
            ):
                if "error" in event:
                    raise ToolError(failed.format("; ".join([*recent, event["error"]])[-400:]))
                for line in filter(None, map(str.strip, event.get("stream", "").splitlines())):
                    recent.append(line)
                    if line.startswith(("Step ", "Fetched ", "Need to get ")):
                        listener(f"  {line[:76]}")
