import signal
from types import SimpleNamespace

import pytest

import robusthub as rh
from robusthub.support import ctrl_c
from robusthub.support.run import Run


@pytest.fixture
def clock(monkeypatch):
    fake = SimpleNamespace(now=100.0)
    monkeypatch.setattr(ctrl_c, "time", SimpleNamespace(monotonic=lambda: fake.now))
    return fake


def pressed_during_a_solve():
    """A solve whose set presses Ctrl-C once, from inside a method."""
    network, ball = rh.datasets.example()
    presses = [signal.SIGINT]

    class Pressing(rh.NormBall):
        def admit(self, shift):
            if presses:
                signal.raise_signal(presses.pop())
            return super().admit(shift)

    return rh.solve(network, Pressing(ball.sigma, 5), method="paper", tolerance=0)


def test_a_second_press_within_five_seconds_stops_a_loop_of_solves(clock, caplog):
    assert pressed_during_a_solve().status == "interrupted"
    assert caplog.messages == [ctrl_c.HINT]
    clock.now += 5.1
    assert pressed_during_a_solve().status == "interrupted"
    clock.now += 4.9
    with pytest.raises(KeyboardInterrupt):
        pressed_during_a_solve()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert pressed_during_a_solve().status == "interrupted"


def test_a_wait_ends_at_the_first_press_and_the_call_at_the_second(clock):
    reached = []
    with pytest.raises(KeyboardInterrupt), Run() as run:
        for press in 1, 2:
            with run.breakable():
                signal.raise_signal(signal.SIGINT)
                reached.append("too far")
            reached.append((press, run.stopped))
            clock.now += 60
    assert reached == [(1, "interrupted"), (2, "interrupted")]


def test_a_programs_own_handler_is_left_alone():
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    try:
        with Run() as run:
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    assert heard and not run.stopped
