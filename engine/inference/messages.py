"""What passes between the server and the sampling process: JSON and plain arrays, never code."""

import io
import json
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

type Message = tuple[dict[str, Any], dict[str, Any]]
"""A header and named arrays."""


def send(pipe: IO[bytes], header: Mapping[str, Any], arrays: Mapping[str, Any] | None = None) -> None:
    """Write one message."""
    body = io.BytesIO()
    np.savez(body, allow_pickle=False, header=np.array(json.dumps(header)), **(arrays or {}))
    pipe.write(body.tell().to_bytes(8) + body.getvalue())
    pipe.flush()


def receive(pipe: IO[bytes]) -> Message | None:
    """Read one message; None once the other side has gone."""
    size = int.from_bytes(pipe.read(8))
    body = pipe.read(size)
    if not size or len(body) < size:
        return None
    arrays = dict(np.load(io.BytesIO(body), allow_pickle=False))
    return json.loads(arrays.pop("header").item()), arrays
