"""Other formats than a full table of text: each gives its matrix, or says what is in the way."""

import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

from rarematrix import InputError
from rarematrix._problems.matrix_files import checked_matrix, read_matrix

WEB = np.random.default_rng(0).normal(size=(4, 4)).round(5) * (1 - np.eye(4)[::-1])
EVEN = WEB + WEB.T
NAMES = ["wolf", "elk", "aspen", "red fox"]


def workbook(path, **sheets):
    with pd.ExcelWriter(path, "openpyxl") as writer:
        pd.DataFrame([["Survey of", 2020]]).to_excel(
            writer, sheet_name="Notes", index=False, header=False
        )
        for name, matrix in sheets.items():
            frame = pd.DataFrame(matrix, NAMES, NAMES)
            frame.to_excel(writer, sheet_name=name, startrow=2, startcol=1)


ALONE = {
    "dense.mtx": io.mmwrite,
    "sparse.mtx": lambda path, a: io.mmwrite(path, sparse.coo_array(a)),
    "packed.csv.gz": lambda path, a: np.savetxt(path, a),
    "sparse.npz": lambda path, a: sparse.save_npz(path, sparse.csr_array(a)),
    "named.npz": lambda path, a: np.savez(path, a, names=np.array(NAMES, object), year=2020),
    "dense.mat": lambda path, a: io.savemat(path, {"n": 4, "A": a, "names": NAMES}),
    "old.mat": lambda path, a: io.savemat(path, {"A": a}, format="4"),
    "struct.mat": lambda path, a: io.savemat(path, {"P": {"A": sparse.csc_array(a), "id": 1}}),
    "bare.xlsx": lambda path, a: pd.DataFrame(a).to_excel(path, index=False, header=False),
    "numbered.xlsx": lambda path, a: pd.DataFrame(a).to_excel(path),
    "named.xlsx": lambda path, a: workbook(path, web=a),
}


@pytest.mark.parametrize("name", ALONE)
def test_formats_whole_and_truncated(tmp_path, name):
    path = tmp_path / name
    for matrix in (WEB, EVEN):
        ALONE[name](path, matrix)
        assert read_matrix("mean", path, matrix is EVEN) == pytest.approx(matrix, abs=1e-15)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 5])
    with pytest.raises(InputError, match=name):
        read_matrix("mean", path, True)


def octave(path, **matrices):
    with open(path, "w") as file:
        for name, matrix in matrices.items():
            np.savetxt(file, matrix, header=f"name: {name}\ntype: matrix\nrows: 4\ncolumns: 4")


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("two.npz", np.savez),
        ("two.mat", lambda path, **matrices: io.savemat(path, matrices)),
        ("two.xlsx", workbook),
        ("two.txt", octave),
    ],
)
def test_one_of_several_matrices_is_chosen_by_name(tmp_path, name, save):
    save(path := tmp_path / name, web=WEB, even=EVEN)
    with pytest.raises(InputError, match=f"several matrices: web, even; .* {name}:web"):
        read_matrix("mean", path, False)
    with pytest.raises(InputError, match="did you mean 'even'"):
        read_matrix("mean", f"{path}:evn", False)
    assert read_matrix("mean", f"{path}:even", False) == pytest.approx(EVEN, abs=1e-15)


def test_a_stack_of_matrices_is_not_passed_over(tmp_path):
    np.savez(path := tmp_path / "webs.npz", years=np.stack([WEB, EVEN]), axes=np.eye(2))
    with pytest.raises(InputError, match="several matrices: years, axes"):
        read_matrix("mean", path, False)


def test_matrix_market_of_unsigned_integers(tmp_path):
    io.mmwrite(path := tmp_path / "web.mtx", np.tri(3, dtype=np.uint32))
    assert read_matrix("mean", path, False).tolist() == np.tri(3).tolist()


BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BANNER + "2 2 2\n2 1 1\n1 2 1\n", "an entry twice"),
        (BANNER + "2 2 1\n2 1 1,5\n", "'2 1 1,5' is not a line of finite numbers"),
        (BANNER + "2 2 1\n2 1 1 5\n", "1 lines of 3 numbers"),
        (BANNER + "2 2 1\n3 1 1\n", "not a valid Matrix Market"),
        (BANNER + "90000 90000 1\n2 1 1\n", "too large"),
        ("MATLAB 7.3 MAT-file", "-v7"),
        ("a\nb,1\nc,2,3\nd,4,5,6\n", "lack its diagonal"),
        (",,,\n1,,,\n2,3,,\n4,5,6,\n", "lack its diagonal"),
        (",a,b,c,d\na,,1,2,3\nb,,,4,5\nc,,,,6\nd,,,,\n", "is empty|not square"),
        (",1,2,3\n,,4,5\n,,,6\n,,,\n", "is empty"),
        ("4\na\nb 1\nc 2 3\nd 4 5 6\n", "lack its diagonal"),
        ("a,b,c,d\n1\n2,3\n4,5,6\n", "cut short or lacks its diagonal"),
        ("1 NA NA NA\n2 3 NA NA\n4 5 6 NA\n", "cut short"),
        ("1\n2,3\n4,5\n", "is empty|not square"),
        ("1,0\n2,3\n", "zeros stand for the other triangle"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    (path := tmp_path / "web").write_bytes(gzip.compress(content.encode()))
    with pytest.raises(InputError, match=message):
        read_matrix("mean", path, True)


@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize("names", [None, NAMES])
def test_lone_triangle_is_mirrored(tmp_path, lower, names):
    kept = np.tri(4, dtype=bool) if lower else np.tri(4, dtype=bool).T
    frame, path = pd.DataFrame(EVEN, names, names).where(kept), tmp_path / "half"
    texts = [
        frame.to_csv(index=named, header=named, sep=separator, na_rep=gap)
        for named in (True, False)
        for separator, gap in ((",", ""), ("\t", "NA"), (";", "-"))
    ]
    texts.append("".join(" ".join(map(str, row.dropna())) + "\n" for _, row in frame.iterrows()))
    for text in texts:
        path.write_text(text)
        assert read_matrix("mean", path, True).tolist() == EVEN.tolist(), text
        with pytest.raises(InputError, match="only a triangle"):
            read_matrix("mean", path, False)
    frame.to_excel(path := tmp_path / "half.xlsx")
    assert read_matrix("mean", path, True) == pytest.approx(EVEN, abs=1e-15)
    assert checked_matrix("mean", frame, True).tolist() == EVEN.tolist()


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("0 1\n1 2\n2 0\n", 1),
        ("% a cycle\n1\t2\t0.5\n2\t3\t0.5\n3\t1\t0.5\n1\t1\t0\n", 0.5),
        ("source,target,weight\n1,2,3\n2,3,3\n3,1,3\n", 3),
        ("prey,predator\nant,bee\nbee,cat\ncat,ant\n", 1),
        ("0.0e+00 1.0e+00\n1.0e+00 2.0e+00\n2.0e+00 0.0e+00\n", 1),
        ("a b {'weight': 0.5}\nb c {'weight': 0.5}\nc a {'weight': 0.5}\n", 0.5),
        ("from,to\nant,bee\nbee,cat\ncat,ant\n", 1),
        ("prey;predator;flow\nant;bee;2\nbee;cat;2\ncat;ant;2\n", 2),
    ],
)
@pytest.mark.parametrize("symmetric", [True, False])
def test_edge_list_is_refused_with_code_that_converts_it(
    tmp_path, monkeypatch, text, weight, symmetric
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links").write_text(text)
    with pytest.raises(InputError, match="edge list") as refusal:
        read_matrix("mean", "links", symmetric)
    exec(str(refusal.value).splitlines()[-1], {})
    cycle = np.roll(np.eye(3), 1, axis=1) * weight
    assert (
        read_matrix("mean", "matrix.npy", symmetric).tolist()
        == (cycle + symmetric * cycle.T).tolist()
    )
