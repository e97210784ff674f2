import numpy as np

from critwin.support.spare_memory import recycled

SHAPE = (6000, 777)


def test_memory_is_used_again_only_once_every_view_of_it_is_gone():
    first = recycled(SHAPE, np.uint64)
    address, row = first.ctypes.data, first[3:5].T
    del first
    second = recycled(SHAPE, np.uint64)
    assert not np.shares_memory(second, row)
    del row
    assert address in [each.ctypes.data for each in [recycled(SHAPE, np.uint64) for _ in range(4)]]
