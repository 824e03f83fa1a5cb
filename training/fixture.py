"""
Writes what PyTorch makes of a small picture, for the test of the TypeScript detector:
python training/fixture.py CHECKPOINT > test/fixtures/detector-outputs.json
"""

import json
import sys

import numpy as np
import torch

from network import VALUE_UNIT, Detector, features

WIDTH, HEIGHT = 40, 24

detector = Detector()
detector.load_state_dict(torch.load(sys.argv[1])[1][0])
y, x, c = np.mgrid[:HEIGHT, :WIDTH, :3]
picture = 60 + x + 2 * y + 15 * c + (x * y + 3 * c) % 7 + 70 * ((y == 11) & (x > 8) & (x < 30))
with torch.no_grad():
    inputs = torch.from_numpy(features(picture.astype(np.float32) / 255))
    upright = detector(inputs[None].permute(0, 3, 1, 2))[0].double()
    turned = detector(inputs[None].permute(0, 3, 2, 1))[0].transpose(1, 2)
# The two views, as src/inpaint/detector/views.ts blends them. The last two kinds are lettering.
turned[-2:] = upright[-2:]
lettering = upright[-2:].exp().sum(0) / (1 + upright[4:].exp().sum(0))
outputs = (upright + (1 - lettering) / 2 * (turned - upright)).flatten(1)[:, ::37]
expected = {
    'logOdds': outputs[4:].logsumexp(0),
    'red': outputs[0] * VALUE_UNIT * 255,
    'opacities': outputs[3].clamp(0, 1) * 255,
}
print(json.dumps({name: values.numpy().round(2).tolist() for name, values in expected.items()}))
