"""Problems whose answers were computed outside the project."""

import csv
import json
from collections import Counter

import pytest
from oracles import assert_delivers, shuffled
from sage.all import QQ

from sage_indexcoding import IndexCodingProblem, index_problems
from sage_indexcoding.command import main


def test_cases(data, solver):
    cases = json.loads((data / "cases.json").read_text())
    assert len(cases) == 81
    for case in cases:
        problem = IndexCodingProblem(wants=case["wants"], has=case["has"], weights=case["weights"])
        codes = {
            "P5": problem.partial_clique_code(solver=solver),
            "P5'": problem.partial_clique_code("auto", solver=solver),
        }
        found = {"P1": str(problem.acyclic_bound(solver=solver))}
        if problem.is_unicast():
            codes["P2"] = problem.cyclic_code(solver=solver)
            codes["P2'"] = problem.cyclic_code("auto", solver=solver)
            found["planar"] = problem.is_planar()
        found.update({name: str(code.clearance_time()) for name, code in codes.items()})
        assert found == case["values"]
        solution = problem.solve(solver=solver)
        assert (
            QQ(found["P1"]) <= solution.lower_bound() <= solution.upper_bound() <= QQ(found["P5'"])
        )
        for code in [*codes.values(), solution.code()]:
            assert_delivers(code)


@pytest.mark.parametrize(
    ("size", "rows"),
    [
        (2, [3, 3, 3, 3, 3, 3, 3, 3, 3]),
        (3, [16, 15, 15, 15, 16, 16, 16, 16, 16]),
        (4, [218, 181, 202, 202, 215, 215, 215, 218, 218]),
        (5, [9608, 4597, 8576, 8576, 9302, 9302, 9326, 9580, 9604]),
    ],
)
def test_the_table_of_the_catalogue(size, rows):
    facts, ranks = [], Counter()
    for problem in index_problems.all_problems(size):
        acyclic, shannon = problem.acyclic_bound(), problem.polymatroid_bound()
        relaxed, rank = problem.partial_clique_relaxation(), problem.minrank()
        ranks[rank] += 1
        facts.append(
            [
                True,
                problem.is_planar(),
                problem.cyclic_code().clearance_time() == acyclic,
                problem.cycle_relaxation() == acyclic,
                problem.partial_clique_code().clearance_time() == acyclic,
                relaxed == acyclic,
                relaxed == shannon,
                rank == acyclic,
                min(relaxed, rank) == shannon,
            ]
        )
    assert [sum(column) for column in zip(*facts)] == rows
    if size == 5:
        assert ranks == {1: 1, 2: 483, 3: 5327, 4: 3495, 5: 302}


def test_the_command_proves_all_five_message_problems(capsys):
    assert main(["--all", "5"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[-1] == "9608 problems, all verified: 9608 proved optimal, 0 open."
    assert [line.split()[:2] for line in lines[-7:-1]] == [
        [f"{value}:", str(count)]
        for value, count in zip("1 2 5/2 3 4 5".split(), [1, 483, 28, 5299, 3495, 302])
    ]
    assert sum("acyclic" in line and "linear" not in line for line in lines[:9608]) == 9302


def literature(data):
    cases = map(json.loads, (data / "literature.jsonl").read_text().splitlines())
    return {c["name"]: (IndexCodingProblem(wants=c["wants"], has=c["has"]), c) for c in cases}


def test_the_literature(data):
    """No bound contradicts a published one, and what takes a moment is proved."""

    def is_proved(problem, case, seconds):
        solution = shuffled(problem, 0).solve(time_limit=seconds)
        assert QQ(case["lower"]) <= solution.upper_bound(), case["name"]
        assert case["upper"] is None or solution.lower_bound() <= QQ(case["upper"]), case["name"]
        return solution.is_optimal()

    cases = literature(data).values()
    left = [pair for pair in cases if not is_proved(*pair, 0.5)]
    wanted = 82 - (len(cases) - len(left))
    left = [(problem, case) for problem, case in left if case["lower"] == case["upper"]]
    for seconds in (2, 10):  # the hardest get their time only if the others fall short
        for pair in list(left):
            if wanted > 0 and is_proved(*pair, seconds):
                left.remove(pair)
                wanted -= 1
    assert wanted <= 0, [case["name"] for _, case in left]


@pytest.mark.parametrize("seed", range(3))
def test_rare_violations_are_found_in_any_order(data, seed):
    problem = shuffled(literature(data)["R-L"][0], seed)
    assert (problem.non_shannon_bound(), problem.linear_bound()) == (QQ("29/9"), QQ("13/4"))


def test_networks(data):
    with open(data / "networks.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        problem = IndexCodingProblem.read(data / "networks" / row["file"])
        assert len(problem.users()) == int(row["users"])
        assert sum(len(problem.has(user)) for user in problem.users()) == int(row["arcs"])
        if row["file"] == "chess-n_2000.txt":  # left to the benchmark
            solution = problem.solve(time_limit=2)
            assert solution.lower_bound() <= int(row["acyclic_bound"]) <= solution.upper_bound()
        else:
            assert problem.acyclic_bound() == int(row["acyclic_bound"])


def test_the_pace_example(data):
    assert IndexCodingProblem.read(data / "pace" / "e_001").acyclic_bound() == 284
