"""A cluster that is set up wrongly, or is lost, stops the work with a message that says where."""

import subprocess
import sys

import pytest
from sweep_checks import NOISY

import traitcomm as tc

SCENARIO = tc.load_scenario("fished", NOISY)


@pytest.fixture
def lone_worker(cluster):
    from distributed import Client

    with Client(cluster.address, timeout=120, set_as_default=False) as client:
        cluster.have_workers(client, 1)
        yield client, *client.nthreads()


def test_a_worker_without_traitcomm_is_named_and_lives(lone_worker):
    client, address = lone_worker
    client.run(lambda: sys.modules.update(traitcomm=None))
    try:
        with pytest.raises(tc.InputError, match=f"worker {address}: cannot load.*traitcomm"):
            tc.sweep(SCENARIO, replicates=2, client=client)
    finally:
        client.run(lambda: sys.modules.pop("traitcomm"))


@pytest.mark.parametrize("package", ["traitcomm", "dask"])
def test_a_worker_with_another_version_is_named(lone_worker, package):
    client, address = lone_worker

    def swap(version):
        from distributed import versions

        from traitcomm import _version

        if package == "traitcomm":
            usual, _version.__version__ = _version.__version__, version
            return usual
        usual = versions.get_package_info([package])[package]
        real = versions.get_package_info
        versions.get_package_info = lambda names: real(names) | {package: version}
        return usual

    usual = client.run(swap, "0.0.1")[address]
    try:
        with pytest.raises(tc.InputError, match=rf"worker {address}: has {package} 0\.0\.1"):
            tc.sweep(SCENARIO, replicates=2, client=client)
    finally:
        client.run(swap, usual)


def test_a_lost_scheduler_gives_one_line_and_no_traceback(cluster, lone_worker, tmp_path):
    client, _ = lone_worker
    client.retire_workers(list(client.nthreads()), close_workers=True)
    client.close()
    command = [sys.executable, "-m", "traitcomm", "sweep", "k-rmax-sweep"]
    command += ["--scheduler", cluster.address]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "no workers" in process.stderr.readline()
            cluster.scheduler.kill()
            said = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert process.returncode == 2
    assert len(said.splitlines()) == 1 and f"scheduler {cluster.address}: was lost" in said
