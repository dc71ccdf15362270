import copy
import json
import math
import pickle
from fractions import Fraction

import pytest

import ramalog
import reference

PAPER = [entry for entry in reference.formulas("paper-formulas.json") if len(entry["base"]) <= 4]


@pytest.mark.parametrize("entry", PAPER, ids=lambda entry: entry["source"])
def test_search_proves_the_known_optimum(entry):
    formula = ramalog.search(entry["base"], bits=entry["bits"])
    assert formula.optimal and formula.bit_size < entry["bits"]
    assert formula.cost == pytest.approx(entry["optimal_cost"], abs=1e-6)
    for i, weights in enumerate(formula.coefficients):
        assert all(isinstance(weight, Fraction) for weight in weights)
        for j, column in enumerate(zip(*formula.exponents, strict=True)):
            assert sum(w * x for w, x in zip(weights, column, strict=True)) == (i == j)


@pytest.mark.parametrize(
    "options",
    [{"method": "brute"}, {"method": "milp"}, {"method": "lll", "samples": 500, "seed": 7}],
)
def test_other_methods(options):
    formula = ramalog.search(primes=2, threads=1, **options)
    assert formula.cost == pytest.approx(PAPER[0]["optimal_cost"], abs=1e-6)
    assert json.loads(formula.export("json"))["method"] == options["method"]


def test_a_found_formula_computes():
    logs = ramalog.search([2, 5], objective="time", time_limit=math.inf)
    assert str(ramalog.log(10, digits=10**4, formula=logs)).endswith(
        reference.ending("log 10", 10**4)
    )
    angles = ramalog.search([(1, 2), (2, 3)], atan=True)
    assert angles == ramalog.search(primes=3, atan=True)
    assert str(ramalog.pi(digits=10**4, formula=angles)).endswith(reference.ending("pi", 10**4))
    with pytest.raises(ValueError, match="does not give log 7"):
        ramalog.log(7, formula=logs)


def test_the_time_limit_warns():
    with pytest.warns(RuntimeWarning, match="time limit"):
        assert not ramalog.search(primes=36, bits=512, time_limit=0.2).optimal


def test_formulas_survive_pickle_and_json():
    found = ramalog.search([2, 3, 5])
    planned = [
        ramalog.formula("pi"),
        ramalog.formula("atanh", "1/3"),
        ramalog.formula("log", primes=5),
    ]
    for formula in [found, found.select(-1), *planned]:
        assert pickle.loads(pickle.dumps(formula)) == copy.deepcopy(formula) == formula
    assert found.select(-1) == found.select(2) != found.select(0)
    with pytest.raises(IndexError):
        found.select(-4)


def test_a_wrong_formula_is_refused():
    document = json.loads((reference.ROOT / "tests/samples/formula.json").read_text())
    assert ramalog.Formula.from_json(json.dumps(document)).exponents == document["exponents"]
    document["coefficients"][0][0] = "12345"
    with pytest.raises(ValueError, match="do not sum"):
        ramalog.Formula.from_json(json.dumps(document))


def test_exports():
    formula = ramalog.formula("log", 10, bit_limit=64)
    marks = {
        "text": "log(10) =",
        "y-cruncher": "Formula",
        "gp": "print",
        "flint": "hypgeom_t",
        "latex": "align*",
    }
    for name, mark in marks.items():
        assert mark in formula.export(name)
    assert formula._repr_latex_().startswith("$$\\begin{aligned}\n\\log 10 &=")
    assert formula._repr_latex_().endswith("\\end{aligned}$$")
    with pytest.raises(ValueError, match="one of text, json"):
        formula.export("xml")


def test_the_search_for_one_value():
    gauss = ramalog.search(value="pi", terms=3, bits=24, objective="lehmer")
    assert gauss.optimal and gauss.lehmer_measure == pytest.approx(1.7866, abs=1e-4)
    assert {entry["sum"] for entry in gauss.series} == {f"atan(1/{x})" for x in (18, 57, 239)}
    assert ramalog.search(value=11, terms=3).cost <= ramalog.paper()["Eq. 33"].cost + 1e-9
    assert str(ramalog.search(value=Fraction(22, 7), terms=2)).startswith("log(22/7) =")


@pytest.mark.parametrize(("function", "x"), [("log", 11), ("calc", "catalan"), ("e", None)])
def test_the_series_of_a_planned_formula_sum_to_its_value(function, x):
    formula = ramalog.formula(function, x)
    assert formula.digits == 10**8

    def total(entry):
        p, q, r = (
            [sum(c * k**i for i, c in enumerate(entry[key])) for k in range(1, 40)] for key in "pqr"
        )
        terms = (Fraction(p[k] * math.prod(r[:k]), math.prod(q[: k + 1])) for k in range(39))
        assert entry["seconds"] > 0 and abs(entry["rate"]) < 1
        return entry["scale"] * sum(terms)

    weights = formula.coefficients[0] if formula.coefficients else [1]
    value = sum(w * total(entry) for w, entry in zip(weights, formula.series, strict=True))
    expected = {"log": math.log(11), "calc": 0.915965594177219, "e": math.e}[function]
    assert value == pytest.approx(expected, rel=1e-14)


def test_the_exponents_of_a_planned_formula_give_its_arguments():
    formula = ramalog.formula("log", "22/7")
    for row, entry in zip(formula.exponents, formula.series, strict=True):
        x = math.prod(Fraction(n) ** e for n, e in zip(formula.factors, row, strict=True))
        assert entry["sum"] == f"log({x})"
    assert ramalog.formula("atan", "1/5").factors == [(1, 1), (2, 3)]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("samples/formula.json", "log 2"),
        ("samples/every-function.cfg", "log 2"),
        ("samples/expressions.json", "pi"),
        ("data/inputs/hutton.pi", "pi"),
    ],
)
def test_every_kind_of_file_loads(path, value):
    formula = ramalog.load(reference.ROOT / "tests" / path)
    first = ramalog.evaluate(formula, digits=10**4)[0]
    assert str(first).endswith(reference.ending(value, 10**4))
    assert (
        ramalog.calc(value.replace(" 2", "(2)"), digits=10**4, formula=formula.select(0)) == first
    )


def test_a_wrong_or_missing_file_does_not_load(tmp_path):
    (tmp_path / "slip.pi").write_text("16[5]\n-4[238]\n")
    with pytest.raises(ValueError, match="do not sum to pi"):
        ramalog.load(tmp_path / "slip.pi")
    with pytest.raises(RuntimeError, match="missing"):
        ramalog.load(tmp_path / "missing.pi")


def test_relations():
    machin = ramalog.relation(["pi", "atan(1/5)", "atan(1/239)"])
    assert machin == [1, -16, 4] and machin.proven and pickle.loads(pickle.dumps(machin)).proven
    assert ramalog.relation(iter([Fraction(1, 3), 10**25])) == [3 * 10**25, -1]
    rounded = ramalog.relation([ramalog.log(8, digits=30), "log(2)"], digits=30)
    assert rounded == [1, -3] and not rounded.proven
    assert ramalog.relation([1, "pi", "e"]) is None
    with pytest.warns(RuntimeWarning, match="at most .* precision"):
        assert ramalog.relation([1, "pi", "e"], digits=20) is None
    for error, values in [(ValueError, [1]), (ValueError, range(10**20)), (TypeError, "pi")]:
        with pytest.raises(error):
            ramalog.relation(values)


@pytest.mark.parametrize(
    ("error", "message", "base", "options"),
    [
        (ValueError, "dependent", [2, 3, 6], {}),
        (ValueError, "at least 2", [1, 2], {}),
        (ValueError, "positive", [-2], {}),
        (ValueError, "1 to 96", [], {}),
        (ValueError, "at most 96", range(2, 10**30), {}),
        (ValueError, "4096", [10**5000], {}),
        (ValueError, "too small", [2, 3], {"bits": 8}),
        (ValueError, "one of exact", [2, 3], {"method": "magic"}),
        (ValueError, "time_limit", [2, 3], {"time_limit": math.nan}),
        (TypeError, "integer", [2.0, 3], {}),
        (TypeError, "pairs", [5, 13], {"atan": True}),
        (TypeError, "either", None, {}),
        (TypeError, "either", [2], {"value": 3}),
        (TypeError, "exact", None, {"value": 0.1}),
        (ValueError, "one value", [2, 3], {"terms": 2}),
    ],
)
def test_bad_searches(error, message, base, options):
    with pytest.raises(error, match=message):
        ramalog.search(base, **options)
