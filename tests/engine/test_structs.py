import gc
import weakref

import numpy as np
import pytest

from graingraph.arrays import Floats2D
from graingraph.compiled import entry
from graingraph.engine.structs import Struct, resident


class Inner(Struct):
    count: int
    table: Floats2D
    _scratch = ("table",)


class Outer(Struct):
    level: float
    inner: Inner


@entry
def total_into(outer):
    outer.inner.count += outer.inner.table.shape[1]
    outer.level *= outer.inner.table[1, 2]


def test_compiled_code_and_python_see_the_same_fields():
    outer = Outer(level=1.5, inner=Inner(count=4, table=np.arange(6, dtype=np.float32).reshape(2, 3)))
    total_into(outer)
    assert (outer.level, outer.inner.count) == (7.5, 7)


@pytest.mark.parametrize("table", [np.zeros((2, 3)), resident(6), resident((2, 6))[:, ::2]])
def test_an_array_of_another_layout_is_refused(table):
    with pytest.raises(TypeError, match="table"):
        Inner(table=table)


def test_a_struct_keeps_its_arrays_alive():
    table = resident((2, 3))
    outer, watcher = Outer(inner=Inner(table=table)), weakref.ref(table)
    del table
    gc.collect()
    assert watcher() is outer.inner.table


def test_scratch_space_of_one_shape_is_shared():
    first, second, larger = (Outer(inner=Inner(table=resident((2, width)))) for width in (3, 3, 4))
    pool = {}
    for outer in (first, second, larger):
        outer.share_scratch(pool)
    assert first.inner.table is second.inner.table
    assert larger.inner.table.shape == (2, 4)
