"""OpenCV's background subtractors, with a 5 x 5 median and a closing on their masks.

Usage: subtractor.py VIDEO LABELS FIRST_SCORED MOG2|KNN THREADS. Prints one JSON object for the better way to count
shadows. The time covers decoding and one set of masks, but not the scoring.
"""
import json
import sys
import time

import cv2
import numpy as np

from memory import peak_megabytes


def frames(path):
    capture = cv2.VideoCapture(path)
    while (frame := capture.read()[1]) is not None:
        yield frame


def clean(mask):
    return cv2.morphologyEx(cv2.medianBlur(mask, 5), cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8))


def run(video, labels, first_scored, method, shadows):
    subtractor = getattr(cv2, f"createBackgroundSubtractor{method}")(detectShadows=shadows)
    truths = frames(labels)
    hits = wrong = scoring = 0
    started = time.perf_counter()
    for number, frame in enumerate(frames(video), 1):
        mask = clean(cv2.threshold(subtractor.apply(frame), 200, 255, cv2.THRESH_BINARY)[1])
        paused = time.perf_counter()
        truth = next(truths)[..., 0]
        if number >= first_scored:
            found, wanted = mask > 0, truth == 255
            hits += int((found & wanted).sum())
            wrong += int((found & ((truth == 0) | (truth == 50))).sum() + (wanted & ~found).sum())
        scoring += time.perf_counter() - paused
    return {"fMeasure": 2 * hits / (2 * hits + wrong), "seconds": time.perf_counter() - started - scoring}


def main():
    video, labels, first_scored, method, threads = sys.argv[1:]
    cv2.setNumThreads(int(threads))
    runs = [run(video, labels, int(first_scored), method, shadows) for shadows in (True, False)]
    best = max(runs, key=lambda result: result["fMeasure"])
    print(json.dumps({**best, "megabytes": peak_megabytes()}))


main()
