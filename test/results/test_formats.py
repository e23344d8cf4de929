import numpy as np

from adcs_ros.results.formats import write_table
from adcs_ros.results.table import Table


def test_a_table_reads_back_to_the_bit_whatever_its_blocks_hold(tmp_path):
    plain = np.random.default_rng(1).normal(size=(5, 3)) * [1e-30, 1, 1e30]
    blocks = [plain, np.zeros((0, 3)), np.array([[np.nan, -0.0, 1]]), np.array([[np.inf, np.nan, 2]]), plain[::2]]
    table = Table(["a", "b", "c"])
    for block in blocks:
        table.append(block)
    write_table(tmp_path / "t.csv", table)
    header, *lines, end = (tmp_path / "t.csv").read_text().split("\n")
    read = np.array([[float(cell) for cell in line.split(",")] for line in lines])
    assert (header, end) == ("a,b,c", "") and read.tobytes() == np.concatenate(blocks).tobytes()
