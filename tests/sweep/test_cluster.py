"""Sweeps on a real dask scheduler, with workers that are processes of their own."""

import os
import shutil
import socket
import time
from pathlib import Path

import pytest
from communities import FIVE_SPECIES
from sweep_checks import NOISY, assert_members_equal_lone, assert_same

import traitcomm as tc
from traitcomm._studies.tasks import cluster as engine

SCENARIO = tc.load_scenario("fished", NOISY)
GRID = {"community.k_rmax": [0.1, 0.25, 1.0], "gears.trawl.effort": [0.0, 0.6]}


def before_each_member(client, act, workers=None):
    """Have workers call `act(scenario)` first; None undoes it."""

    def install():
        from traitcomm._studies.sweep import member

        usual = getattr(member.compute, "usual", member.compute)

        def compute(scenario, *rest):
            act(scenario)
            return usual(scenario, *rest)

        compute.usual = usual
        member.compute = compute if act else usual

    client.run(install, workers=workers)


@pytest.mark.parametrize(("mode", "solve"), [("run", tc.simulate), ("steady", tc.steady_state)])
def test_members_equal_lone_results(client, mode, solve):
    assert_members_equal_lone(
        tc.sweep(SCENARIO, GRID, mode=mode, client=client), SCENARIO, GRID, solve
    )


def test_the_command_gives_what_threads_give_noise_and_failures_included(cli, cluster, client):
    Path("s.toml").write_text(
        'extends = "fished"\nrun.years = 4\nnoise.sigma = 0.5\n[sweep]\nreplicates = 5\n'
        '"physiology.f0" = [0.3, 0.6]\n"physiology.fc" = [0.2, 0.4]\n'
        '"forcing.temperature" = [10, 40]\n[forcing]\nq10 = 1e200'
    )
    assert cli("sweep", "s.toml", "-o", "dask.nc", "--scheduler", cluster.address).code == 0
    assert cli("sweep", "s.toml", "-o", "threads.nc").code == 0
    result = tc.open_result("dask.nc")
    assert set(result.status.values.flat) == {"ok", "invalid", "failed"}
    assert_same(result, tc.open_result("threads.nc"))


def test_workers_need_none_of_the_files(client, tmp_path):
    folder = shutil.copytree(FIVE_SPECIES.parent, tmp_path / "input")
    web = tc.load_scenario(folder / FIVE_SPECIES.name, {"run.years": 3})
    tc.save_result(tc.simulate(web), folder / "start.nc")
    web = web.with_values({"run.initial": folder / "start.nc"})
    shutil.rmtree(folder)
    keys = {"forcing.temperature": [9.0, 11.0]}
    assert_members_equal_lone(tc.sweep(web, keys, client=client), web, keys)


def test_a_sweep_itself_listens_nowhere_and_the_cluster_on_loopback(cluster, client):
    import psutil

    def listening(pid):
        connections = psutil.Process(pid).net_connections()
        return {one.laddr for one in connections if one.status == psutil.CONN_LISTEN}

    before, during = listening(os.getpid()), set()

    def watch(*_):
        during.update(listening(os.getpid()))

    tc.sweep(SCENARIO, GRID, scheduler=cluster.address, progress=watch)
    assert during <= before
    for process in (cluster.scheduler, *cluster.workers):
        assert {address.ip for address in listening(process.pid)} == {"127.0.0.1"}


def test_a_worker_killed_at_work_loses_nothing(cluster, client, tmp_path):
    busy, victim = tmp_path / "busy", cluster.workers[0]
    (address,) = (name for name, pid in client.run(os.getpid).items() if pid == victim.pid)
    before_each_member(client, lambda _: (busy.touch(), time.sleep(600)), [address])

    def kill_when_busy(*_):
        if busy.exists():
            victim.kill()

    result = tc.sweep(SCENARIO, GRID, replicates=3, client=client, progress=kill_when_busy)
    assert victim.wait(60) != 0
    assert_same(result, tc.sweep(SCENARIO, GRID, replicates=3))


def test_a_member_that_kills_its_workers_is_singled_out(cluster, client, tmp_path):
    cluster.have_workers(client, 3)
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    before_each_member(client, lambda scenario: scenario.noise.replicate == 1 and os._exit(1))
    sweep = {"replicates": 12, "checkpoint": tmp_path / "c"}
    with pytest.warns(tc.InputWarning, match="1 of 12 members failed"):
        result = tc.sweep(SCENARIO, client=client, **sweep)
    before_each_member(client, None)
    assert result.status[1] == "crashed"
    assert "died" in result.reason[1].item()
    assert_same(tc.sweep(SCENARIO, client=client, **sweep), tc.sweep(SCENARIO, replicates=12))


def test_an_address_where_no_scheduler_answers(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(engine, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        outcome = cli("sweep", "k-rmax-sweep", "--scheduler", f"127.0.0.1:{deaf.getsockname()[1]}")
    assert outcome.code == 2
    assert "cannot be reached" in outcome.err
    assert not list(Path().iterdir())


@pytest.mark.filterwarnings("ignore:.*have not converged")
def test_a_fit_gives_what_threads_give(client):
    known = {"species.*.R_max": False, "resource.rate": False}
    options = {"parameters": known, "draws": 10, "chains": 2, "starts": 1, "max_thinning": 1}
    scenario = tc.load_scenario("fitted-web", {"grid.cells": 20, "run.spin_up": 0})
    assert tc.fit(scenario, client=client, **options).identical(tc.fit(scenario, **options))
