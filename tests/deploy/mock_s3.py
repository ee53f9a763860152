"""An S3 on loopback."""

import re
from collections import Counter
from typing import NamedTuple

import boto3
from moto.moto_server.werkzeug_app import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server

from support import LOOPBACK


class Request(NamedTuple):
    method: str
    path: str
    access_key: str
    bytes_served: int


class S3:
    """moto, with a record of what it was asked."""

    def __init__(self):
        self.requests = []
        self.bytes_sent = 0
        self.moto = DomainDispatcherApplication(create_backend_app)
        self.server = make_server(LOOPBACK, 0, self.serve, threaded=True)
        self.endpoint = f"http://{LOOPBACK}:{self.server.port}"

    def serve(self, environ, start_response):
        def record(status, headers, *error):
            method, path = environ["REQUEST_METHOD"], environ["PATH_INFO"]
            key = re.search(r"(?:Credential=|AWS )(\w+)", environ["HTTP_AUTHORIZATION"])[1]
            size = int(dict(headers).get("Content-Length", 0)) if method == "GET" else 0
            self.requests.append(Request(method, path, key, size))
            return start_response(status, headers, *error)

        # In pieces, so that a client that hangs up is sent no more than its socket took.
        for body in self.moto(environ, record):
            for at in range(0, len(body), 1 << 16):
                yield (piece := body[at : at + (1 << 16)])
                self.bytes_sent += len(piece)

    def bytes_served(self):
        return sum(request.bytes_served for request in self.requests)

    def summary(self):
        methods = Counter(request.method for request in self.requests)
        return f"{methods['GET']} GET, {methods['HEAD']} HEAD, {self.bytes_served()} bytes"

    def bucket(self, name, *files):
        """Hadoop keeps a client for each bucket, so a new bucket knows no earlier keys."""
        client = boto3.client(
            "s3",
            endpoint_url=self.endpoint,
            region_name="us-east-1",
            aws_access_key_id="uploader",
            aws_secret_access_key="dummy",
        )
        client.create_bucket(Bucket=name)
        for file in files:
            client.put_object(Bucket=name, Key=file.name, Body=file.read_bytes())
        self.requests.clear()
        self.bytes_sent = 0
        return f"s3a://{name}"
