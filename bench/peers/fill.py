"""Mean PSNR of OpenCV's Telea and scikit-image's biharmonic filling, given the true masks,
and of a blind switching median.

Usage: fill.py FOLDER KIND NAME... Prints one JSON object.
"""
import json
import sys
import time

import cv2
import numpy as np
from skimage.restoration import inpaint_biharmonic

folder, kind, *names = sys.argv[1:]
cases = [
    [
        cv2.imread(f"{folder}/{path}.png", cv2.IMREAD_GRAYSCALE)
        for path in (name, f"{kind}/{name}", f"{kind}/{name}.mask")
    ]
    for name in names
]


def score(repair):
    return float(np.mean([cv2.PSNR(clean, repair(image, mask)) for clean, image, mask in cases]))


def switching_median(size, threshold):
    def repair(image, _):
        median = cv2.medianBlur(image, size)
        return np.where(cv2.absdiff(image, median) > threshold, median, image)

    return repair


started = time.perf_counter()
biharmonic = score(lambda image, mask: np.round(255 * inpaint_biharmonic(image, mask > 0)).astype(np.uint8))
seconds = (time.perf_counter() - started) / len(cases)
telea = max(score(lambda image, mask: cv2.inpaint(image, mask, radius, cv2.INPAINT_TELEA)) for radius in (1, 2, 3, 5))
median = max(score(switching_median(size, threshold)) for size in (3, 5, 7, 9) for threshold in range(10, 160, 10))
print(json.dumps({"median": median, "telea": telea, "biharmonic": biharmonic, "seconds": seconds}))
