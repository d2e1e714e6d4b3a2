"""A model's names, values and duals, and its files as other people's readers take them."""

import cvxpy as cp
import highspy
import numpy as np
import pytest
from typer.testing import CliRunner

import robusthub as rh
from robusthub.cli.app import app

from ..support import AWKWARD, INF, optimum, small_network

NODES = ["Zürich", "Zurich", "a b", "a_b", "東京\nEnd", "e1"]


def labelled(seed):
    network, sigma = small_network(4 * seed + 2, n=6, k=3)
    return network.replace(nodes=NODES, hubs=AWKWARD[:3]), sigma / 4


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def by_scip(path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParam("limits/gap", 1e-7)
    scip.optimize()
    return scip.getObjVal()


@pytest.mark.parametrize("formulation", ["lp1", "lp2", "lp2prime", "lp3"])
def test_highs_reads_a_linear_model(formulation, tmp_path):
    network, _ = labelled(0)
    rules = [rh.Capacity(0.5 * network.demand.sum()), lambda x: [x[0] == x[1], cp.sum(x[:, 0]) >= 1]]
    model = rh.formulate(network, formulation=formulation, constraints=rules)
    for name in "model.mps", "model.LP":
        model.write(tmp_path / name)
        assert model.x.value is None
        assert by_highs((tmp_path / name).rename(tmp_path / name.lower())) == pytest.approx(
            rh.formulate(network, formulation=formulation, constraints=rules).solve(), rel=1e-7
        )


@pytest.mark.parametrize("seed", range(2))
def test_the_integer_files_reach_the_optimum_of_brute_force(seed, tmp_path):
    network, sigma = labelled(seed)
    for uncertainty in None, rh.GammaBudget(sigma, 2.5), rh.NormBall(sigma, 2, 1), rh.NormBall(sigma, 2, INF):
        rh.formulate(network, uncertainty, integer=True).write(tmp_path / "model.mps")
        assert by_highs(tmp_path / "model.mps") == pytest.approx(optimum(network, uncertainty), rel=1e-7)
    model = rh.formulate(network, rh.NormBall(sigma, 9), integer=True)
    model.budget.value = 2
    model.write(tmp_path / "model.lp")
    assert by_scip(tmp_path / "model.lp") == pytest.approx(optimum(network, rh.NormBall(sigma, 2)), rel=1e-5)


@pytest.mark.parametrize("criterion", ["worst", "mean"])
def test_scip_reads_the_cones_of_overflow(criterion, tmp_path):
    network, sigma = small_network(6, n=4, k=2)
    options = {"constraints": rh.Capacity(network.demand.sum() / 3, overflow_price=5), "criterion": criterion}
    rh.formulate(network, rh.NormBall(sigma, 1), integer=True, **options).write(tmp_path / "model.lp")
    best = rh.solve(network, rh.NormBall(sigma, 1), **options).cost
    assert by_scip(tmp_path / "model.lp") == pytest.approx(best, rel=1e-5)


@pytest.mark.filterwarnings("ignore")
def test_picos_reads_the_cbf_file(tmp_path):
    picos = pytest.importorskip("picos")
    network, sigma = labelled(0)
    model = rh.formulate(network, rh.NormBall(sigma, 1), constraints=rh.Capacity(0.7 * network.demand.sum()))
    model.write(tmp_path / "model.cbf")
    problem = picos.import_cbf(str(tmp_path / "model.cbf"))[0]
    problem.solve(solver="cvxopt", cvxopt_kktsolver="ldl", abs_prim_fsb_tol=1e-6, rel_ipm_opt_tol=1e-7)
    assert problem.value == pytest.approx(model.solve(), rel=1e-5)


def test_a_cone_that_a_format_cannot_hold_names_one_that_can(tmp_path):
    network, sigma = labelled(0)
    with pytest.raises(rh.InputError, match=r"second-order cones, which the .mps format cannot hold.* \.lp or \.cbf"):
        rh.formulate(network, rh.NormBall(sigma, 1)).write(tmp_path / "model.mps")
    model = rh.formulate(network, rh.NormBall(sigma, 1, 3))
    with pytest.raises(rh.InputError, match=r"power cones.* End the name with \.cbf"):
        model.write(tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())
    model.write(tmp_path / "model.cbf")
    assert "POWCONES\n1 2\n2\n0.666" in (tmp_path / "model.cbf").read_text()


def test_labels_become_distinct_safe_names_with_a_key(tmp_path):
    rh.formulate(labelled(0)[0]).write(tmp_path / "model.lp")
    text = (tmp_path / "model.lp").read_text(encoding="ascii")
    for line in r'\ Zurich_2 = "Z\u00fcrich"', r'\ _End = "\u6771\u4eac\nEnd"', " one_hub_each(Zurich):":
        assert line in text.splitlines()
    assert " x(Zurich_2,_1_1)\n" in text


@pytest.mark.parametrize("huge", [False, True])
@pytest.mark.parametrize("has_set", [False, True])
def test_duals_match_finite_differences(has_set, huge):
    network, ball = rh.datasets.example()
    if huge:
        network = network.replace(
            collection=np.where(network.collection == network.collection.max(), 1e12, network.collection)
        )
    today, berlin = rh.solve(network).allocation, network.nodes.index("Berlin")

    def solved(paris=9000.0, share=0.3):
        rules = [rh.Capacity({"Paris": paris, "Milan": 1e5}), rh.MaxMoves(today, 30), lambda x: [x[berlin, 1] <= share]]
        model = rh.formulate(network, ball.with_budget(1) if has_set else None, formulation="lp1", constraints=rules)
        return model.solve(), model

    value, model = solved()
    duals = model.duals()
    assert duals["capacity"].to_dict() == {
        "Paris": pytest.approx(value - solved(paris=9001)[0], rel=1e-2),
        "Milan": pytest.approx(0, abs=1e-3),
    }
    assert duals["capacity"]["Paris"] > 1
    assert duals["added"].item() == pytest.approx(100 * (value - solved(share=0.31)[0]), rel=1e-2)
    assert list(duals["one_hub_each"].index) == list(network.nodes)
    names = "one_hub_each barred capacity max_moves from_hub_of_i to_hub_of_j added"
    assert set(model.constraints) == set(duals) == set(names.split())


def test_values_are_labelled_and_in_units_of_demand():
    demand = [[0, 7, 5], [0, 0, 0], [3, 0, 0]]
    network = rh.Network(demand, [[0, 9], [0, 9], [9, 0]], 1 - np.eye(2), nodes=list("ABC"), hubs=list("XY"))
    model = rh.formulate(network)
    with pytest.raises(rh.InputError, match=r"Call solve\(\) first"):
        model.duals()
    model.solve()
    values = {name: series[series > 1e-6].round(5).to_dict() for name, series in model.values().items()}
    assert values["x"] == {("A", "X"): 1, ("B", "X"): 1, ("C", "Y"): 1}
    assert values["flow"] == {("A", "X", "Y"): 5, ("C", "Y", "X"): 3}
    assert model.variables["x"] is model.x


def test_the_shell_exports(tmp_path):
    path, runner = tmp_path / "model.mps", CliRunner()
    assert (
        runner.invoke(app, ["export", "--example", "--budget", "0", "--p", "1", "--output", str(path)]).exit_code == 0
    )
    assert by_highs(path) == pytest.approx(rh.solve(rh.datasets.example()[0]).cost, rel=1e-7)
    refused = runner.invoke(app, ["export", "--example", "--integer", "--output", str(path)])
    assert (refused.exit_code, ".lp or .cbf" in refused.output) == (2, True)
    assert "Give --output FILE" in runner.invoke(app, ["export", "--example"]).output
