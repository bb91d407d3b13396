import numpy as np
import pytest

from auditwidgets.tables.texts import Subset, as_cells


@pytest.mark.parametrize("length", range(8))
def test_every_short_subset_behaves_as_the_array_of_its_positions(length):
    values = np.arange(length) * 10
    for bits in range(2**length):
        marked = bits >> np.arange(length) & 1 == 1
        subset, positions = Subset(marked), np.flatnonzero(marked)
        places = np.arange(len(positions))
        assert len(subset) == len(positions)
        for which in (slice(None), slice(2, 99), slice(-1, None), places[::-1], places % 2 == 0):
            assert subset[which].tolist() == positions[which].tolist()
        assert subset.places_of(positions).tolist() == places.tolist()
        assert subset.pick(values).tolist() == values[positions].tolist()
        texts = values.astype(str)
        assert subset.pick_cells(as_cells(texts.tolist())).to_pylist() == texts[positions].tolist()


@pytest.mark.parametrize("place", [-1, 2])
def test_a_place_outside_the_subset_is_an_error(place):
    with pytest.raises(IndexError):
        Subset(np.array([True, False, True]))[np.array([place])]
