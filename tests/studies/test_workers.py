"""Tables on processes and on a Dask cluster, whose workers die, lag, and keep another time."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

import joblib
import numpy as np

import robusthub as rh
from robusthub.support import workers
from robusthub.support.run import Run

from .test_sweep import assert_same


def fatal_ball(sigma, log, deaths):
    """A set that ends the first workers that use it. The class is local, so that it travels by value."""
    home = os.getpid()

    @dataclass(frozen=True, eq=False, init=False, repr=False)
    class Fatal(rh.NormBall):
        def loadings(self, network):
            if os.getpid() != home and len(log.read_text()) < deaths:
                log.write_text(log.read_text() + "x")
                os._exit(1)
            return super().loadings(network)

    log.write_text("")
    return Fatal(sigma, 5)


def test_dead_processes_lose_no_cell_but_the_one_that_kills_twice(tmp_path):
    network, ball = rh.datasets.example()
    cases = {
        "always": (network, fatal_ball(ball.sigma, tmp_path / "always", 99)),
        **{budget: (network, ball.replace(budget=budget)) for budget in (1, 5, 9)},
        "once": (network, fatal_ball(ball.sigma, tmp_path / "once", 1)),
    }
    rows = rh.gap_table(cases, n_jobs=2, method="exact").to_frame()
    assert rows["status"].tolist() == ["failed", *["optimal"] * 4] and "died twice" in rows["error"][0]
    assert (tmp_path / "always").read_text() == "xx"
    assert_same(rows[1:], rh.gap_table(cases, method="exact").to_frame()[1:])


def test_threads_give_the_same_table():
    example = rh.datasets.example()
    with joblib.parallel_config(backend="threading"):
        table = rh.sweep(*example, budgets=[1, 5, 9], n_jobs=2)
    assert_same(table.to_frame(), rh.sweep(*example, budgets=[1, 5, 9]).to_frame())


@contextmanager
def local_cluster(folder, threads):
    """A scheduler in this process, and worker processes that nothing restarts, all on loopback."""
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        command = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--nthreads"]
        processes = [subprocess.Popen([*command, str(n)], stderr=subprocess.DEVNULL, cwd=folder) for n in threads]
        try:
            client.wait_for_workers(len(threads), timeout=60)
            with joblib.parallel_config(backend="dask"):
                yield client, {process.pid: process for process in processes}
        finally:
            for process in processes:
                process.kill()
                process.wait()


def test_dask_finishes_the_table_when_the_only_copy_of_the_network_is_lost(tmp_path, monkeypatch):
    example, grid = rh.datasets.example(), {"budgets": np.linspace(0, 12, 25), "norms": [1, 2]}
    expected = rh.sweep(*example, **grid).to_frame()
    with local_cluster(tmp_path, [1, 1]) as (client, processes):
        command = ["sweep", "--example", "--budgets", "0:12:25", "--norms", "1,2", "--format", "csv", "--scheduler"]
        shell = subprocess.run(
            [sys.executable, "-m", "robusthub", *command, client.scheduler.address], capture_output=True, text=True
        )
        assert shell.returncode == 0, shell.stderr
        assert [row.split(",")[12] for row in shell.stdout.split()[1:]] == list(expected["moved"].astype(str))

        sent, scatter = [], client.scatter
        monkeypatch.setattr(client, "scatter", lambda *data, **how: sent.extend(scatter(*data, **how)) or sent[-1:])
        job, pids = sys.modules["robusthub.studies.comparing.cells"].Job, client.run(os.getpid)
        collect = job._collect

        def collect_and_end_the_holder(self, *answer):
            collect(self, *answer)
            if len(self.results) == 10:
                assert len(sent) == 1
                while len(holders := client.who_has(sent)[sent[0].key]) > 1:
                    client.amm.run_once()
                processes[pids[holders[0]]].kill()

        monkeypatch.setattr(job, "_collect", collect_and_end_the_holder)
        assert_same(rh.sweep(*example, **grid).to_frame(), expected)
        assert len(sent) == 2 and len(client.nthreads()) == 1


def test_dask_keeps_the_deadline_and_blames_no_innocent_task(tmp_path, monkeypatch):
    def load_and_run_an_hour_ahead():
        Run(1)
        for name in "time", "perf_counter":
            clock = getattr(time, name)
            setattr(time, name, lambda clock=clock: clock() + 3600)

    def nap(shared, task, run):
        given = run.remaining
        time.sleep(min(0.4, given))
        return given

    def fatal(shared, task, run):
        time.sleep(0.1 if task == "fatal" else 0.3)
        return os._exit(1) if task == "fatal" else task

    with local_cluster(tmp_path, [2, 2, 2]) as (client, _):
        client.run(load_and_run_an_hour_ahead)
        answers = {}
        workers.run_tasks(nap, None, range(1000), answers.__setitem__, 6, Run(1))
        assert 0 < len(answers) <= 18 and max(answers.values()) <= 1 and answers[0] > 0

        tasks, answers = ["fatal", *"abcdefg"], {}
        lost = workers.run_tasks(fatal, None, tasks, answers.__setitem__, 6, Run())
        assert lost == {0: workers.KILLED_TWICE} and sorted(answers.values()) == tasks[1:]
        assert len(client.nthreads()) == 1

        monkeypatch.setattr(workers, "PATIENCE_SECONDS", 0.2)
        lost = workers.run_tasks(fatal, None, ["a", "b", "fatal"], answers.__setitem__, 2, Run())
        assert lost[2] == workers.NO_WORKER


def test_an_adaptive_cluster_grows_for_the_backlog_and_is_left_clean():
    from distributed import Client, LocalCluster, get_worker

    def wait_for_company(shared, task, run):
        worker = get_worker()
        while len(type(worker)._instances) < 3 and not run.stopped:
            time.sleep(0.01)
        return not run.stopped

    inside = {"processes": False, "protocol": "inproc", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, **inside) as cluster, Client(cluster):
        cluster.adapt(minimum=0, maximum=3, interval="50ms", target_duration="1s", wait_count=1000)
        answers = {}
        with joblib.parallel_config(backend="dask"):
            lost = workers.run_tasks(wait_for_company, None, range(12), answers.__setitem__, 1, Run(30))
        assert not lost and answers == dict.fromkeys(range(12), True) and len(cluster.workers) == 3
        patience = Run(10)
        while cluster.scheduler.unrunnable and not patience.stopped:
            time.sleep(0.01)
        assert not cluster.scheduler.unrunnable
