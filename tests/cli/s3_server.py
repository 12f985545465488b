"""An S3 server on loopback that can be told to fail, and the environment that leads only there."""

import os
import threading
from contextlib import contextmanager
from urllib.parse import unquote

from moto.core import DEFAULT_ACCOUNT_ID
from moto.s3.models import s3_backends
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import WSGIRequestHandler, make_server

SECRET = "made-up-secret-0123456789"


class QuietHandler(WSGIRequestHandler):
    def log(self, *arguments):
        pass


class Server:
    def __init__(self):
        self.requests = []
        # Given the number of a request and its text, says whether to refuse it.
        self.refuses = lambda number, request: False
        self.backend = s3_backends[DEFAULT_ACCOUNT_ID]["aws"]
        self._moto = DomainDispatcherApplication(create_backend_app)
        self._lock = threading.Lock()
        self.http = make_server("127.0.0.1", 0, self._answer, True, request_handler=QuietHandler)
        self.environment = {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{self.http.server_port}",
            "AWS_ACCESS_KEY_ID": "made-up-id",
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "AWS_MAX_ATTEMPTS": "1",
            "RCLONE_CONFIG": os.devnull,
            "RCLONE_RETRIES": "1",
            "RCLONE_LOW_LEVEL_RETRIES": "1",
            "NO_PROXY": "127.0.0.1",
            "no_proxy": "127.0.0.1",
        }

    def _answer(self, environ, start):
        request = unquote("{REQUEST_METHOD} {PATH_INFO}?{QUERY_STRING}".format(**environ))
        with self._lock:
            self.requests.append(request)
            if not self.refuses(len(self.requests), request):
                return self._moto(environ, start)
        start("500 Internal Server Error", [("Connection", "close")])
        return [b"<Error><Code>Broken</Code></Error>"]

    def fill(self, files):
        """Makes the bucket `bucket` anew."""
        self.backend.reset()
        self.backend.create_bucket("bucket", "us-east-1")
        for key, contents in files.items():
            self.backend.put_object("bucket", key, contents)
        self.requests.clear()

    def contents(self):
        return {name: key.value for name, key in self.backend.buckets["bucket"].keys.items()}


@contextmanager
def serving():
    """Runs a server. Meanwhile no other setting for a cloud is in the environment."""
    server = Server()
    before = dict(os.environ)
    for name in before:
        if name.startswith(("AWS_", "RCLONE_", "FSSPEC_")):
            del os.environ[name]
    os.environ.update(server.environment)
    threading.Thread(target=server.http.serve_forever, daemon=True).start()
    try:
        yield server
    finally:
        server.http.shutdown()
        os.environ.clear()
        os.environ.update(before)


def folder_markers(steps):
    """The empty objects with which consoles, mounts and Hadoop mark the folders of a run."""
    endings = ("", "/", "/empty/", "_$folder$")
    keys = (f"run/checkpoint-{step}{ending}" for step in steps for ending in endings)
    return dict.fromkeys(("run", "run/", *keys), b"")


def trainer_files(steps, best, shards=1):
    """A Hugging Face run under `run/`, whose last save is half written."""
    files = {"run/notes [1].txt": b"notes", "run-2/checkpoint-1/model": b"another run"}
    for step in steps:
        for shard in range(shards):
            files[f"run/checkpoint-{step}/-*{shard}.bin"] = b"weights"
        if step != steps[-1]:
            state = f'{{"best_model_checkpoint": "out/checkpoint-{best}"}}'
            files[f"run/checkpoint-{step}/trainer_state.json"] = state.encode()
    return files
