import numpy as np
import pytest

from irrigrid.pipeline.supply.designs import FLOWS, flows_frame, flows_of
from irrigrid.solvers.supply.benders.cuts import Flows


@pytest.mark.parametrize("class_counts", [[], [0], [0, 0, 2, 2, 1, 0, 2]])
def test_flows_come_back_from_their_table_whatever_classes_each_has(class_counts):
    random = np.random.default_rng(1)
    flows = {
        f"point {place}": Flows(random.random(5, np.float32), np.arange(count), random.random((count, 5), np.float32))
        for place, count in enumerate(class_counts)
    }
    frame = flows_frame(flows)
    assert frame.schema == FLOWS
    assert list(flows_of(frame)) == list(flows)
    for point, found in flows_of(frame).items():
        for name, array in vars(flows[point]).items():
            np.testing.assert_array_equal(getattr(found, name), array, strict=True)
