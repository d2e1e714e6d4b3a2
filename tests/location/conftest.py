import pytest

from robusthub.location import choose, tree


@pytest.fixture
def no_search(monkeypatch):
    """Only the tree can find the optimum: the first set is an arbitrary one, and no other is guessed."""

    def first_set(self):
        sets = self.best.request.candidates
        self.best.solve(tuple(sorted(sets.nodes[: len(sets.required) + sets.picks[0]].tolist())), self.run)

    monkeypatch.setattr(choose.Location, "start", first_set)
    monkeypatch.setattr(choose.Location, "search", lambda *_: None)
    monkeypatch.setattr(tree.HubTree, "_try_most_open", lambda *_: None)
