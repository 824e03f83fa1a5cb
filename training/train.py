"""
Trains the damage detector from a seed: python training/train.py MATERIAL --out FILE

docs/detector.md says what MATERIAL holds. Two processes each draw half of every batch, and add
their gradients. A run that was stopped goes on from its checkpoint, though without its hard negatives.
"""

import argparse
import os
import time

import cv2
import numpy as np
import torch
from torch import multiprocessing

from curriculum import stage_at
from drawing import Random
from examples import example
from network import VALUE_UNIT, Detector, features, save
from scenes import Scenes

WORKERS = 2
# Each is a crop's side and the crops per batch. Small crops train fastest; large ones, at the end, have less border.
SMALL, LARGE, LARGE_FROM = (80, 10), (128, 5), 0.87
# A scene comes back four times if the false alarms in it made this squared error.
HARD_NEGATIVE_ERROR, MOST_HARD_NEGATIVES = 2.5e-5, 1500
# Errors below about 42 dB hardly count, which is what the logarithm's floor says.
ERROR_FLOOR = 6e-5


def batch(seed, scenes, size, count):
    rand = Random(seed)
    examples = [example(rand, scenes, size) for _ in range(count)]
    damaged, sound, plain, kinds, opacity, originals = zip(*examples)
    inputs = [features(picture) for picture in damaged]
    values = [a - b for a, b in zip(damaged, sound)]
    parts = (inputs, values, plain, kinds, opacity)
    return [torch.from_numpy(np.stack(part)) for part in parts], originals


def losses(detector, inputs, values, plain, kinds, opacity):
    """The losses of the repair, of the kinds and of the damage's value; and each crop's false alarms."""
    outputs = detector(inputs.permute(0, 3, 1, 2))
    value, cover, odds = outputs.contiguous().split([3, 1, outputs.shape[1] - 4], 1)
    value, values = value * VALUE_UNIT, values.permute(0, 3, 1, 2)
    total = torch.log1p(odds.clamp(-30, 30).exp().sum(1))
    probability = 1 - torch.exp(-total)
    errors = (probability[:, None] * value - values).square().mean(1)
    error = errors.mean((1, 2))
    false_alarms = (errors.detach() * (values == 0).all(1)).mean((1, 2))
    before = values.square().mean((1, 2, 3))
    repair = torch.log((error + ERROR_FLOOR) / (before + ERROR_FLOOR))
    entropy = (total - plain * odds.gather(1, kinds[:, None])[:, 0]).mean((1, 2))
    # A crop full of lettering must not drown one with three specks.
    weight = (plain.mean((1, 2)) + 0.02) ** -0.5
    given_damage = (value - values).square().mean(1) * 8 + (cover[:, 0] - opacity).square()
    given_damage = (given_damage * plain).mean((1, 2))
    return (repair.mean(), (entropy * weight).mean(), (given_damage * weight).mean()), false_alarms


def orthogonal(matrix):
    """Near the orthogonal factor of a matrix, by the Newton-Schulz steps of Muon (Jordan 2024)."""
    x = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (-4.775 * gram + 2.0315 * gram @ gram) @ x
    return x


class Muon(torch.optim.Optimizer):
    def __init__(self, weights):
        super().__init__(weights, {'lr': 0})

    @torch.no_grad()
    def step(self):
        rate = self.param_groups[0]['lr']
        for weight in self.param_groups[0]['params']:
            momentum = self.state[weight].setdefault('momentum', torch.zeros_like(weight))
            momentum.lerp_(weight.grad, 0.05)
            direction = weight.grad.lerp(momentum, 0.95).reshape(len(weight), -1)
            weight.mul_(1 - rate * 0.02).sub_(orthogonal(direction).view(weight.shape), alpha=rate)


def work(rank, options, scenes, shared, barrier):
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    torch.manual_seed(options.seed)
    detector = Detector().to(memory_format=torch.channels_last)
    parameters = list(detector.parameters())
    hidden = [layer.weight for layer in detector.layers[:-1]]
    rest = [p for p in parameters if all(p is not weight for weight in hidden)]
    parts = [detector, Muon(hidden), torch.optim.Adam(rest, betas=(0.9, 0.99))]
    first = 0
    if os.path.exists(options.checkpoint):
        first, states = torch.load(options.checkpoint)
        for part, state in zip(parts, states):
            part.load_state_dict(state)

    sums, started = np.zeros(3), time.time()
    for step in range(first, options.steps):
        progress = step / options.steps
        size, count = SMALL if progress < LARGE_FROM else LARGE
        scenes.stage = stage_at(step)
        if step == scenes.stage.first_step or (scenes.hard_negatives and len(scenes.hard_negatives[0]) != size):
            scenes.hard_negatives = []
        tensors, originals = batch([options.seed, rank, step], scenes, size, count)
        terms, false_alarms = losses(detector, *tensors)
        for original, error in zip(originals, false_alarms.tolist()):
            if scenes.stage.hard and original is not None and error > HARD_NEGATIVE_ERROR:
                scenes.hard_negatives = scenes.hard_negatives[-MOST_HARD_NEGATIVES:] + [original] * 4
        detector.zero_grad()
        (terms[0] + 1.5 * terms[1] + terms[2]).backward()
        # Two buffers in turn, so that one wait a step is enough.
        gradients = shared[step % 2]
        torch.cat([p.grad.reshape(-1) for p in parameters], out=gradients[rank])
        barrier.wait()
        gradient = gradients.mean(0)
        gradient *= min(1, 2 / (gradient.norm().item() + 1e-9))
        for p, own in zip(parameters, gradient.split([p.numel() for p in parameters])):
            p.grad.copy_(own.view(p.shape))
        pace = min((step + 1) / 100, 1) * (1 - progress)
        for optimiser, rate in zip(parts[1:], (0.008, 0.003)):
            optimiser.param_groups[0]['lr'] = rate * pace
            optimiser.step()

        sums += [term.item() for term in terms]
        if rank == 0 and ((step + 1) % 250 == 0 or step + 1 == options.steps):
            seconds = f'{time.time() - started:.0f} s'
            print(step + 1, np.round(sums / 250, 4), len(scenes.hard_negatives), seconds, flush=True)
            sums[:] = 0
            torch.save((step + 1, [part.state_dict() for part in parts]), options.checkpoint + '.new')
            os.replace(options.checkpoint + '.new', options.checkpoint)
    if rank == 0:
        save(detector, options.out)


def main():
    parser = argparse.ArgumentParser(description='Train the damage detector.')
    parser.add_argument('material', help='a folder that holds photos/, clip-art/ and fonts/')
    parser.add_argument('--out', required=True, help='the file of weights to write')
    parser.add_argument('--checkpoint', default='detector.checkpoint')
    parser.add_argument('--steps', type=int, default=30000)
    parser.add_argument('--seed', type=int, default=1)
    options = parser.parse_args()

    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    scenes = Scenes(options.material)
    count = sum(p.numel() for p in Detector().parameters())
    shared = torch.zeros(2, WORKERS, count).share_memory_()
    barrier = multiprocessing.get_context('fork').Barrier(WORKERS)
    arguments = (options, scenes, shared, barrier)
    multiprocessing.start_processes(work, arguments, WORKERS, start_method='fork')


if __name__ == '__main__':
    main()
