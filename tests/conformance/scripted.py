"""A candidate that misbehaves on cue: scripted.py BEHAVIOUR ID... (* is every case)."""

import io
import json
import os
import runpy
import subprocess
import sys
import time
from pathlib import Path

behaviour, *cues = sys.argv[1:]
requests, sys.stdin = sys.stdin, io.StringIO()
right = runpy.run_path(Path(__file__).parents[2] / "docs" / "adapters" / "adapter.py")["reply"]


def write(data):
    sys.stdout.buffer.write(data if isinstance(data, bytes) else data.encode() + b"\n")
    sys.stdout.buffer.flush()


for line in requests:
    request = json.loads(line)
    head = {"id": request["id"]}
    reply = json.dumps(head | right(request))
    if request["id"] not in cues and ("*" not in cues or request["op"] == "hello"):
        write(reply)
    elif behaviour == "crash":
        print("out of cheese \x1b[31m<b>", file=sys.stderr, flush=True)
        os._exit(3)
    elif behaviour == "hang":
        time.sleep(60)
    elif behaviour == "hang-in-child":
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        print(child.pid, file=sys.stderr, flush=True)
        child.wait()
    elif behaviour in ("endless-line", "endless-lines", "endless-blanks"):
        while True:
            write(
                {"endless-line": b"x", "endless-lines": b"x\n"}.get(behaviour, b" " * 999 + b"\n")
                * 999
            )
    elif behaviour == "chatty":
        sys.stderr.write("noise\n" * 500_000 + "last word\n")
        sys.stderr.flush()
        write(reply)
    elif behaviour == "windows":
        write(b"\xef\xbb\xbf" + reply.encode() + b"\r\n\r\n")
    else:
        write(
            {
                "rubbish": b"\xff\xfe\x00Segmentation\n",
                "list": "[1, 2]",
                "nested": "[" * 100_000,
                "other-id": json.dumps({"id": "another", "output": {}}),
                "nan": json.dumps(head | {"output": {"cdf": [[float("nan"), 0]]}}),
                "overflow": json.dumps(head | {"output": {"cdf": "X"}}).replace('"X"', "1e999"),
                "empty": json.dumps(head),
                "both": json.dumps(head | right(request) | {"error": "and yet"}),
                "error": json.dumps(head | {"error": "no luck \x00\ud800<script>"}),
                "unsupported": json.dumps(head | {"unsupported": "not yet"}),
            }[behaviour]
        )
