"""The detector's network, and the file in which it ships. src/inpaint/detector runs the same."""

import json
import struct

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from examples import KINDS

INPUTS = 8
# The damage's value in red, green and blue, its opacity, and the log odds of each kind.
OUTPUTS = 4 + len(KINDS)

# A U-Net as a list: the shape of each layer, its channels, and which earlier layer it adds to.
LAYERS = [
    ('same', 16, None),
    ('down', 32, None),
    ('same', 32, None),
    ('same', 32, 1),
    ('down', 48, None),
    ('same', 48, None),
    ('same', 48, 4),
    ('down', 80, None),
    ('same', 80, None),
    ('same', 80, 7),
    ('same', 80, 9),
    ('up', 48, 6),
    ('same', 48, 11),
    ('up', 32, 3),
    ('same', 32, 13),
    ('up', 16, 0),
    ('same', 16, 15),
    ('point', OUTPUTS, None),
]

OPPONENT = np.float32([[1 / 3, 1 / 3, 1 / 3], [1 / 2, 0, -1 / 2], [-1 / 4, 1 / 2, -1 / 4]])


def features(picture):
    """Opponent colours, their detail, and the detail of brightness against that around it."""
    colours = cv2.transform(picture, OPPONENT)
    detail = colours - cv2.blur(colours, (5, 5), borderType=cv2.BORDER_REPLICATE)
    busy = cv2.blur(np.abs(detail[..., 0]), (9, 9), borderType=cv2.BORDER_REPLICATE) + 0.004
    return np.dstack(
        [
            (colours - np.float32([0.5, 0, 0])) * np.float32([3, 5, 5]),
            detail * np.float32([10, 20, 20]),
            detail[..., 0] / busy * 0.6,
            np.log(busy * 40) * 0.8,
        ]
    )


def convolution(shape, inputs, outputs):
    if shape == 'up':
        return nn.ConvTranspose2d(inputs, outputs, 2, stride=2)
    if shape == 'down':
        return nn.Conv2d(inputs, outputs, 2, stride=2)
    if shape == 'same':
        return nn.Conv2d(inputs, outputs, 3, padding=1)
    return nn.Conv2d(inputs, outputs, 1)


class Detector(nn.Module):
    def __init__(self):
        super().__init__()
        self.layers = nn.ModuleList()
        inputs = INPUTS
        for shape, outputs, adds in LAYERS:
            layer = convolution(shape, inputs, outputs)
            fan_in = inputs * {'same': 9, 'down': 4}.get(shape, 1)
            gain = 0.01 if shape == 'point' else 2 if adds is None else 0.4
            nn.init.normal_(layer.weight, std=(gain / fan_in) ** 0.5)
            nn.init.zeros_(layer.bias)
            self.layers.append(layer)
            inputs = outputs
        # Damage is rare.
        self.layers[-1].bias.data[4:] = -4

    def forward(self, x):
        results = []
        *hidden, head = self.layers
        for layer, (_, _, adds) in zip(hidden, LAYERS):
            x = layer(x)
            x = functional.relu_(x if adds is None else x.add_(results[adds]))
            results.append(x)
        # As a product, which PyTorch runs much faster than a 1 x 1 convolution on one thread.
        x = functional.linear(x.permute(0, 2, 3, 1), head.weight[..., 0, 0], head.bias)
        return x.permute(0, 3, 1, 2)


# The network gives the damage's value in these units, so that its outputs are near 1.
VALUE_UNIT = 0.25


def save(detector, path):
    """The format is described in docs/detector.md."""
    header = {
        'format': 'capfit-detector',
        'version': 1,
        'inputs': INPUTS,
        'kinds': KINDS,
        'layers': [{'shape': s, 'outputs': c, 'adds': a} for s, c, a in LAYERS],
    }
    text = json.dumps(header, separators=(',', ':')).encode()
    text += b' ' * (-len(text) % 4)
    with open(path, 'wb') as file:
        file.write(struct.pack('<I', len(text)) + text)
        for layer, (shape, _, _) in zip(detector.layers, LAYERS):
            order = (2, 3, 0, 1) if shape == 'up' else (2, 3, 1, 0)
            for values in (layer.weight.permute(order), layer.bias):
                file.write(values.detach().to(torch.float32).contiguous().numpy().tobytes())
