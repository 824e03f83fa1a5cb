"""What `capfit background VIDEO --write mask` does, with OpenCV's MOG2: masks, and a table of their areas.

Usage: mog2_command.py VIDEO FOLDER mp4|png THREADS. The masks get the 5 x 5 median and the closing that they are scored
with. mp4v is OpenCV's fastest encoder for MP4. Prints one JSON object.
"""
import json
import os
import sys

import cv2

from masks import clean, frames
from memory import peak_megabytes

video, folder, form, threads = sys.argv[1:]
cv2.setNumThreads(int(threads))
os.makedirs(folder, exist_ok=True)
subtractor = cv2.createBackgroundSubtractorMOG2(detectShadows=False)
writer = None
with open(os.path.join(folder, "activity.csv"), "w") as table:
    for number, frame in enumerate(frames(video), 1):
        mask = clean(subtractor.apply(frame))
        table.write(f"{number},{cv2.countNonZero(mask) / mask.size}\n")
        if form == "png":
            cv2.imwrite(os.path.join(folder, f"{number:06}.png"), mask)
            continue
        if writer is None:
            codec = cv2.VideoWriter_fourcc(*"mp4v")
            writer = cv2.VideoWriter(os.path.join(folder, "mask.mp4"), codec, 25, mask.shape[::-1], False)
        writer.write(mask)
if writer is not None:
    writer.release()
print(json.dumps({"frames": number, "megabytes": peak_megabytes()}))
