"""The workbooks of solutions and of cases: their sheets, and reading the allocations back."""

import openpyxl
import pandas as pd
import pytest

import robusthub as rh

from ..support import AWKWARD

SHEETS = ["Summary", "Allocations", "Moves", "Hubs", "Legs", "Inputs"]


@pytest.fixture(scope="module")
def saved(results, tmp_path_factory):
    """A workbook of two cases with awkward names, and their solutions."""
    both, path = results["comparison"], tmp_path_factory.mktemp("cases") / "cases.xlsx"
    solutions = {"=1+1": both.nominal, "cost": both.robust}
    rh.side_by_side(solutions | {"None": rh.SolveError("=why")}, vehicle=100, currency="€").save(path)
    return path, solutions


def test_each_sheet_has_formats_widths_and_a_frozen_header(saved):
    book = openpyxl.load_workbook(saved[0])
    assert book.sheetnames == SHEETS
    assert all(sheet.freeze_panes == "B2" and sheet.max_row > 1 for sheet in book)
    summary = {head.value: cell for head, cell in zip(*book["Summary"][1:2], strict=True)}
    assert summary["cost"].value == pytest.approx(saved[1]["=1+1"].cost, rel=1e-15)
    formats = [summary[name].number_format for name in ("cost", "change_pct", "moved")]
    assert formats == ['#,##0.00" €"', '0.00"%"', "#,##0"]
    assert book["Summary"].column_dimensions["C"].width > len(f"{summary['cost'].value:,.2f} €")


def test_names_stay_text_on_every_sheet(saved):
    cells = [cell for sheet in openpyxl.load_workbook(saved[0]) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n", "inlineStr"}
    assert {cell.value for cell in cells} >= {*AWKWARD, "=why"}


def test_a_case_is_read_back_by_its_name(saved):
    path, solutions = saved
    for name, solution in solutions.items():
        assert rh.read_allocation(f"{path}#{name}", solution.network).equals(solution.allocation)
    with pytest.raises(rh.InputError, match='several allocations. Write .*#CASE, with one of "=1\\+1", "cost"'):
        rh.read_allocation(path, solution.network)
    with pytest.raises(rh.InputError, match='no sheet or case "Best"'):
        rh.read_allocation(f"{path}#Best", solution.network)


def test_a_solution_keeps_its_first_sheet(results, tmp_path):
    solution, path = results["network"], tmp_path / "best.xlsx"
    rh.write_table(solution, path)
    sheets = pd.read_excel(path, sheet_name=None, engine="openpyxl")
    assert list(sheets) == ["Sheet", *(title for title in SHEETS if title != "Moves")]
    assert sheets["Sheet"].equals(solution.to_frame())
    assert sheets["Legs"]["cost"].sum() == pytest.approx(solution.nominal_cost)
    assert rh.read_allocation(path, solution.network).equals(solution.allocation)
    assert rh.read_allowed(path, solution.network).argmax(axis=1).tolist() == solution.hub_positions.tolist()


def test_a_comparison_has_both_allocations(results, tmp_path):
    both, path = results["comparison"], tmp_path / "both.xlsx"
    rh.write_table(both, path)
    sheets = pd.read_excel(path, sheet_name=None, engine="openpyxl")
    assert list(sheets["Sheet"]) == list(both.to_frame()) and len(sheets["Moves"]) == len(both.moved)
    assert sheets["Summary"]["cost"].tolist() == pytest.approx([both.worst_cost_of_nominal, both.robust.cost])
    assert rh.read_allocation(f"{path}#Robust", both.robust.network).equals(both.robust.allocation)
