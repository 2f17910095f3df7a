import gzip
import json
import subprocess
import sys
from pathlib import Path

import brute
import pytest

import insideout as io
from insideout.cli.app import app, run
from insideout.complexes.table import Table
from insideout.engine.flats import mobius

COMMAND = [sys.executable, "-m", "insideout"]


@pytest.fixture
def cli(capsys):
    def call(line, *more, status=0):
        code = run([*line.split(), *more])
        output = capsys.readouterr()
        assert code == status, output
        assert "Traceback" not in output.err
        return output

    return call


def test_the_six_functions_of_the_pyramid(cli):
    output = cli("complex pyramid --at 4 -1..0")
    assert "at k = 4: 3309198\n  at k = -1: 20556\n  at k = 0: 30" in output.out
    assert "totally cyclic orientations: 2" in output.out
    assert (output.out.count("at k = 4"), output.err) == (6, "")


@pytest.mark.parametrize(
    "flags", ["", "--method regions", "--method sweep --no-symmetry --workers 1"]
)
def test_json_can_be_loaded(cli, flags):
    Path("out.json").write_text(cli(f"complex complete-graph:4 --json --series --at 5 {flags}").out)
    result = io.load("out.json")
    flow = result["integral_flow"]
    assert (result["acyclic_orientations"], flow["values"], flow["constituents"]) == (
        24,
        {"5": 96},
        [[-24, 44, -24, 4]],
    )
    assert (
        flow["quasipolynomial"]
        == flow["series"].quasipolynomial()
        == io.integral_flow(io.catalog.get("complete-graph:4"))
    )
    assert result["modular_flow"]["series"].coefficients(6) == [0, 0, 0, 0, 6, 24]


@pytest.mark.parametrize(
    "source",
    [
        "complex petersen -f integral-flow",
        "ehrhart golomb-rulers:3",
        "ehrhart golomb-rulers:3 --closed",
        "ehrhart rank-one --polytope modular-flow",
        "ehrhart p.in",
        "ehrhart p.in --interior",
    ],
)
def test_values_alone_are_the_functions_values(cli, source):
    Path("p.in").write_text("amb_space 2 vertices 3 0 0 1 3 0 2 0 1 1")
    whole = cli(f"{source} --output bfile --at -3..7").out
    assert whole == cli(f"{source} --output bfile --at -3..7 --values-only").out
    assert [line.split()[0] for line in whole.splitlines()] == [str(k) for k in range(-3, 8)]


def test_latex_and_arrangements(cli):
    assert (
        r"\[ \varphi^*(k) = k - 1 \]" in cli("complex pyramid -f modular_flow --output latex").out
    )
    assert "k(k - 3)^2" in cli("ehrhart shi:3").out
    assert "gcd(k, 6) = 6" in cli("ehrhart root-system:G2 --modular").out


def test_a_bad_record_does_not_stop_the_rest(cli):
    Path("graphs.g6.gz").write_bytes(gzip.compress(b"Bw\nC~~\nC~\n"))
    output = cli("complex graphs.g6.gz -f modular-chromatic --at 4", status=2)
    first, bad, last = map(json.loads, output.out.splitlines())
    assert [r["modular_chromatic"]["values"]["4"] for r in (first, last)] == [24, 24]
    assert (bad["record"], "line 2" in bad["error"], "line 2" in output.err) == (2, True, True)


def test_labels_stay_text(cli):
    Path("many").write_text("a_#1\\input&$\x1b]0;x=[[1,2],[2,3],[1,3]]\n<b>=[[1,2],[2,3],[1,3]]\n")
    for style in ("text", "latex"):
        assert "\x1b" not in cli(f"complex many -f modular-flow --output {style}").out
    assert (
        r"a\_\#1\textbackslash{}input\&\$" in cli("complex many -f modular-flow --output latex").out
    )


def test_one_function_out_of_reach_leaves_the_others(cli):
    output = cli("complex complete-graph:11 --at 3", status=3)
    assert "integral flow of complete-graph:11: out of easy reach" in output.err
    assert "modular flow:" in output.out and "integral tension:" in output.out


def test_verify_exits_with_1_on_a_failure(cli, monkeypatch):
    assert " 0 failed" in cli("verify projective-plane").out
    assert json.loads(cli("verify golomb-rulers:3 --json").out)["ok"]
    monkeypatch.setattr(Table, "n_acyclic", lambda self: 5)
    assert "acyclic: 5 != 2" in cli("verify projective-plane", status=1).out


def test_claims(cli):
    assert (
        "every k >= 1"
        in cli("check complete-graph:4 -f integral-flow --formula 4(k-1)(k-2)(k-3)").out
    )
    Path("b.txt").write_text("# a b-file\n9 8\n10 16\n11 40\n")
    result = json.loads(cli("check magic-squares:3 --bfile b.txt --json", status=1).out)
    assert (result["first_difference"], result["shift"]) == (["9", "8", "0"], 1)


def test_regions_are_listed_counted_and_written(cli):
    assert sorted(cli("regions braid:2").out.split()) == ["+", "-"]
    assert cli("regions resonance:4 --count").out == "370\n"
    assert json.loads(cli("regions rank-one --polytope modular-flow --json").out)["regions"] == [
        "(1, 2)",
        "(2, 4)",
    ]
    cli("regions golomb-rulers:3 --write pieces --to normaliz")
    assert (
        sum(io.read_polytope(path).count(12, interior=True) for path in Path("pieces").iterdir())
        == 30 + 4
    )
    assert (
        "exists already"
        in cli("regions golomb-rulers:3 --write pieces --to normaliz", status=2).err
    )


def test_convert_and_catalog(cli):
    cli("convert torus -o torus.json")
    assert "21 ridges" in cli("catalog torus.json").out
    assert "complete-graph:N" in cli("catalog").out


def test_plot(cli):
    pytest.importorskip("matplotlib")
    cli("plot golomb-rulers:3 --at 12 -o dilate.svg")
    Path("a$_$b").write_text("1 -1\n")
    cli("plot a$_$b -f modular-flow --at -3..3 -o function.png")
    assert "k = 12: 34 points" in Path("dilate.svg").read_text()
    assert Path("function.png").read_bytes().startswith(b"\x89PNG")
    assert "dimension 8" in cli("plot pyramid --polytope coloring -o no.png", status=2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("complex nothing.txt", "nothing.txt: cannot read it"),
        ("complex peterson", "did you mean petersen"),
        ("complex .", "cannot read it"),
        ("complex pyramid --at four", "--at takes integers"),
        ("complex pyramid --output bfile", "choose it with --function"),
        ("complex pyramid --workers 0", "workers must be at least 1"),
        ("complex pyramid -f integral-flow --method subsets", "does not apply"),
        ("complex queens:2", "not a complex"),
        ("complex", "Missing argument"),
        ("ehrhart pyramid", "--polytope"),
        ("ehrhart edges", "--polytope"),
        ("ehrhart queens:2 --modular", "does not apply"),
        ("check queens:2", "exactly one of"),
        ("verify braid:3", "is an arrangement"),
    ],
)
def test_bad_input_exits_with_2(cli, line, message):
    Path("edges").write_text("a b\nb c\n")
    output = cli(line, status=2)
    assert message in output.err


def test_a_limit_exits_with_3(cli):
    assert "hopeless" in cli("ehrhart magic-squares:5", status=3).err


@pytest.mark.parametrize(
    ("module", "line", "extra"),
    [
        ("matplotlib.pyplot", "plot queens:1 -o x.png", "plot"),
        ("distributed", "ehrhart queens:1 --scheduler x", "dask"),
    ],
)
def test_a_missing_extra_names_its_install_line(cli, monkeypatch, module, line, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install "insideout-polytopes[{extra}]"' in cli(line, status=2).err


@pytest.mark.parametrize("name", ["", *app.commands])
def test_help_has_examples(cli, name):
    assert "Examples:" in cli(f"{name} --help").out


def test_standard_input_and_a_closed_pipe():
    done = subprocess.run(
        [*COMMAND, "ehrhart", "-"], input=b"0 < x, y < k; x != y", capture_output=True, check=True
    )
    assert b"(k - 1)(k - 2)" in done.stdout
    with subprocess.Popen(
        [*COMMAND, "regions", "braid:8"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        child.stdout.close()
        assert child.stderr.read() == b""


def test_verify_does_not_succeed_without_a_check(cli):
    assert "nothing was verified" in cli("verify magic-squares:5", status=3).err


def test_weak_relations_alone_give_the_textbook_series(cli):
    Path("triangle.txt").write_text("x >= 0, y >= 0, x + y <= k")
    assert "series: 1/(1 - z)^3" in cli("ehrhart triangle.txt --series").out
    assert r"\sum_{k \ge 0}" in cli("ehrhart triangle.txt --series --output latex").out
    cli("check triangle.txt --formula", "f(k) = (k^{2} + 3k + 2)/2")
    cli("check triangle.txt --terms", "[3, 6, 10, ...]")


def test_one_function_finds_its_checkpoint_among_those_of_all(cli):
    cli("complex complete-graph:4 --checkpoint saved")
    for name in ("integral-flow", "integral-tension", "modular-flow", "modular-chromatic"):
        cli(f"complex complete-graph:4 --checkpoint saved -f {name}")
    assert not Path("saved").exists()


def test_a_failed_self_check_exits_with_70(cli, monkeypatch):
    monkeypatch.setattr(mobius, "reciprocity_sign", lambda dim: 1)
    assert "self-check" in cli("ehrhart golomb-rulers:3 --method flats", status=70).err


def test_json_has_large_counts_as_bare_integers(cli):
    output = cli("complex cycle:3 -f modular-flow --at 100000000000000000001 --json").out
    assert f": {10**20}}}" in output
    assert "bare JSON integers" in (Path(brute.__file__).parents[1] / "docs/command.md").read_text()
