import json
import subprocess
import sys
import time

import pytest

# Even without a dashboard dask serves HTTP, by default on every interface.
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_PATIENCE = 120


class Cluster:
    """A dask scheduler and its workers, each a process, in a folder with none of the input."""

    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []

    def start(self):
        file = self.folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", file)
        self._wait(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def have_workers(self, client, count):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", self.folder)
        for _ in range(count - len(self.workers)):
            self.workers.append(self._dask("worker", self.address, *options))
        self._wait(lambda: len(client.nthreads()) == len(self.workers))

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def _dask(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *_LOOPBACK]
        with (self.folder / "log").open("a") as log:
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=log))
        return self.processes[-1]

    def _wait(self, is_ready):
        deadline = time.monotonic() + _PATIENCE
        while not is_ready():
            assert time.monotonic() < deadline, (self.folder / "log").read_text()
            time.sleep(0.05)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start()
        yield cluster
    finally:
        cluster.stop()


@pytest.fixture
def client(cluster):
    """A client of the cluster, which has at least two workers."""
    from distributed import Client

    with Client(cluster.address, timeout=_PATIENCE, set_as_default=False) as client:
        cluster.have_workers(client, 2)
        yield client
