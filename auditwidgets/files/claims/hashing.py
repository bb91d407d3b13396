"""Keys as evenly spread whole numbers. Equal keys have equal hashes, and so do a few others."""

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Indices, Ints
from auditwidgets.files.tables.texts import Cells, blocks

Hashes = NDArray[np.uint64]

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_BYTE_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_HASHED_BYTES = 64


def hash_pairs(first: Indices, second: Ints) -> Hashes:
    hashes: Hashes = (_mixed(first.astype(np.uint64)) + second.view(np.uint64)) * _MIXER
    return hashes


def hash_texts(texts: Cells) -> Hashes:
    hashes = np.empty(len(texts), np.uint64)
    for rows, offsets, data in blocks(texts):
        # Eight bytes from every position, so that a text is hashed a word at a time.
        words = np.ndarray(len(data) + 1, "<u8", data + bytes(8), strides=(1,))
        starts, lengths = offsets[:-1], np.diff(offsets)
        part = lengths.astype(np.uint64)
        for at in range(0, min(int(lengths.max()), _HASHED_BYTES), 8):
            word = (
                words[np.minimum(starts + at, len(data))] & _BYTE_MASKS[(lengths - at).clip(0, 8)]
            )
            part = np.where(lengths > at, _mixed(part ^ word), part)
        hashes[rows] = part * _MIXER
    return hashes


def _mixed(values: Hashes) -> Hashes:
    mixed: Hashes = values * _MIXER
    mixed ^= mixed >> np.uint64(32)
    return mixed
