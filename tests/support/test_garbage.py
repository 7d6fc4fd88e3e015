import gc

import pytest

from xascc.support.garbage import rare_collections


@pytest.mark.parametrize(("young", "raised"), [(700, True), (0, False), (10**6, False)])
def test_the_callers_thresholds_come_back_even_after_an_error(young, raised):
    before = gc.get_threshold()
    gc.set_threshold(young, 7, 9)
    try:
        with pytest.raises(KeyError) as caught, rare_collections():
            raise KeyError(gc.get_threshold()[0])
        assert caught.value.args[0] > young if raised else caught.value.args[0] == young
        assert gc.get_threshold() == (young, 7, 9)
    finally:
        gc.set_threshold(*before)
