"""The mean rise in PSNR from a switching median, with the window and threshold that suit these pictures best.

Usage: median.py DAMAGED CLEAN [DAMAGED CLEAN]... Prints one JSON object.
"""
import json
import sys

import cv2
import numpy as np

SIZES = (3, 5, 7, 9, 15)
THRESHOLDS = range(5, 260, 5)


def rises(damaged, clean):
    """For each size and threshold: a pixel takes the median if any of its colours is further from that."""
    before = np.square(damaged.astype(float) - clean).sum(axis=2)
    for size in SIZES:
        median = cv2.medianBlur(damaged, size)
        after = np.square(median.astype(float) - clean).sum(axis=2)
        distance = cv2.absdiff(damaged, median).max(axis=2)
        for threshold in THRESHOLDS:
            yield 10 * np.log10(before.sum() / np.where(distance > threshold, after, before).sum())


pictures = [cv2.imread(path) for path in sys.argv[1:]]
means = np.mean([list(rises(*pair)) for pair in zip(pictures[::2], pictures[1::2])], axis=0)
print(json.dumps({"rise": means.max()}))
