"""A worker: starts one engine, then answers one JSON line for each that it reads."""

from __future__ import annotations

import importlib
import json
import os
import sys
import time
from dataclasses import asdict

from benchmarks.engines.protocol import ENGINES, Engine, Job, Settings


def serve(name: str, settings: Settings) -> None:
    # Engines print as they please, so the replies get standard output to themselves.
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    module, class_name = ENGINES[name]
    start = getattr(importlib.import_module(f"benchmarks.engines.{module}"), class_name)
    engine: Engine = start(settings)
    print(json.dumps({"versions": engine.versions, "pid": engine.pid}), file=replies)
    for line in sys.stdin:
        action, fields = json.loads(line)
        job = Job(**fields)
        if action == "run":
            began = time.perf_counter()
            engine.run(job)
            print(json.dumps({"seconds": time.perf_counter() - began}), file=replies)
        elif action == "release":
            engine.release()
            print("{}", file=replies)
        else:
            print(json.dumps(asdict(engine.findings(job))), file=replies)


if __name__ == "__main__":
    serve(sys.argv[1], Settings(**json.loads(sys.argv[2])))
