"""Sound pictures: crops of photographs, and the things that look like damage and are not."""

import glob
import os

import cv2
import numpy as np
from PIL import Image

from drawing import Canvas, blur, curve, letter_line, over, smooth_noise, turn, words

SYMBOL_FONTS = ('D050000L', 'StandardSymbols', 'Math')


def files(folder, pattern):
    found = glob.glob(os.path.join(folder, '**', pattern), recursive=True)
    if not found:
        raise SystemExit(f'No {pattern} under {folder}: see docs/detector.md for what it holds.')
    return sorted(path for path in found if not os.path.islink(path))


def luma(picture):
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)


def grey(picture):
    return cv2.cvtColor(luma(picture), cv2.COLOR_GRAY2RGB)


def pyramid(image, least):
    levels = []
    for scale in (1, 0.75, 0.55, 0.4, 0.28, 0.2):
        size = (round(image.width * scale), round(image.height * scale))
        if min(size) >= least:
            levels.append(np.asarray(image.resize(size, Image.LANCZOS)))
    return levels


class Scenes:
    """Each kind of scene is a method that returns a square of red, green and blue in 0..1."""

    def __init__(self, folder):
        # The stage, as curriculum.py has them, and the scenes that have fooled the network in it.
        self.stage = None
        self.hard_negatives = []
        self.photos = []
        for path in files(os.path.join(folder, 'photos'), '*.png'):
            image = Image.open(path).convert('RGB')
            # A large picture holds more scenes than a small one.
            self.photos += [pyramid(image, 140)] * (2 if image.width > 1000 else 1)
        self.clip_art = []
        for path in files(os.path.join(folder, 'clip-art'), '*.png')[::9]:
            if 8_000 < os.path.getsize(path) < 200_000:
                self._add_clip_art(path)
        fonts = files(os.path.join(folder, 'fonts'), '*.[ot]tf')
        self.fonts = [path for path in fonts if not any(name in path for name in SYMBOL_FONTS)]
        # Most software letters with a plain sans serif.
        self.fonts += [path for path in self.fonts if 'DejaVu' in path and 'Light' not in path] * 2

    def _add_clip_art(self, path):
        try:
            image = Image.open(path)
        except Image.DecompressionBombError:
            return
        if 200 <= min(image.size) and max(image.size) <= 1400:
            paper = Image.new('RGBA', image.size, 'white')
            image = Image.alpha_composite(paper, image.convert('RGBA')).convert('RGB')
            image.thumbnail((600, 600), Image.LANCZOS)
            if min(image.size) >= 140:
                self.clip_art.append(pyramid(image, 140)[:4])

    @staticmethod
    def _crop(rand, pictures, size):
        level = rand.pick(rand.pick(pictures))
        zoom = rand.scale(1, 2.2) if rand.chance(0.12) else 1
        span = int(size / zoom)
        degrees = rand.between(-45, 45) if rand.chance(0.12) else 0
        span = min(int(span * 1.42) if degrees else span, *level.shape[:2])
        y, x = (rand.whole(0, length - span) for length in level.shape[:2])
        crop = level[y : y + span, x : x + span]
        return crop if span == size and not degrees else turn(crop, size, degrees, zoom)

    def _busiest(self, rand, pictures, size, tries):
        """Of several crops, the one with the most thin lines and dots of its own."""
        crops = [self._crop(rand, pictures, size) for _ in range(tries)]
        shape = cv2.MORPH_TOPHAT if rand.chance(0.7) else cv2.MORPH_BLACKHAT
        square = np.ones((5, 5), np.uint8)
        # The sum of magnitudes prefers a texture all over to one strong line.
        norm = cv2.NORM_L1 if self.stage.busy and rand.chance(0.6) else cv2.NORM_L2
        crop = max(crops, key=lambda c: cv2.norm(cv2.morphologyEx(luma(c), shape, square), norm))
        crop = np.rot90(crop, rand.whole(1, 3)) if rand.chance(0.3) else crop
        return np.ascontiguousarray(crop[:, :: rand.pick([1, -1])], np.float32) / 255

    def photo(self, rand, size):
        tries = rand.pick([1, 1, 2, 4, 7] if self.stage.busy else [1, 1, 1, 2, 4])
        picture = self._busiest(rand, self.photos, size, tries)
        if self.stage.busy and rand.chance(0.3):
            picture = np.clip(picture, 0, 1) ** rand.between(1, 1.8) * rand.between(0.75, 1)
        if rand.chance(0.25):
            picture = np.ascontiguousarray(picture[..., rand.rng.permutation(3)])
        if rand.chance(0.06):
            picture = 1 - picture
        if rand.chance(0.6):
            picture = grey(picture) + rand.between(0.4, 1.4) * (picture - grey(picture))
            picture = np.clip(picture, 0, 1) ** rand.scale(0.7, 1.4) * rand.between(0.8, 1.2)
        if rand.chance(0.35):
            picture += rand.between(0.2, 1.1) * (picture - blur(picture, rand.between(0.6, 1.3)))
        return np.clip(picture, 0, 1)

    def clutter(self, rand, size):
        """Leaves, stones, grass and twigs that hide one another, which few of the photographs have."""
        ground = self.photo(rand, size)
        count = int(rand.scale(600, 1400) * (size / 96) ** 2)
        starts = rand.rng.random((count, 2)) * size
        radii = rand.scale(0.8, 2.2) * (1 + rand.rng.pareto(2.2, count)).clip(1, 10)
        angles = rand.between(0, np.pi) + rand.normal(count) * rand.pick([0.2, 0.6, 3, 3])
        lengths = radii * rand.scale(1.5, 14) * rand.rng.random(count)
        ends = starts + np.stack([np.cos(angles), np.sin(angles)], 1) * lengths[:, None]
        hue = ground.mean((0, 1))
        if rand.chance(0.6):
            hue = rand.scale(0.2, 0.55) * np.float32([rand.between(0.6, 1.3), 1, rand.between(0.3, 0.9)])
        light = rand.normal(count, 1) * rand.between(0.25, 0.6) + rand.normal(count, 3) * 0.05
        colours = np.clip(hue * np.exp(light) * 255, 0, 255)
        shade = (0.4 + luma(ground)[..., None]) * hue * 180
        fine = cv2.resize(shade.astype(np.uint8), None, fx=2, fy=2)
        shapes = [np.rint(values).astype(int).tolist() for values in (starts * 2, ends * 2, radii * 2)]
        for start, end, width, colour in zip(*shapes, colours.tolist()):
            cv2.line(fine, start, end, colour, width)
        y, x = np.mgrid[: 2 * size, : 2 * size].astype(np.float32)
        x, y = (at + smooth_noise(rand, 2 * size, rand.scale(5, 30)) * 1.3 for at in (x, y))
        fine = cv2.remap(fine, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        picture = cv2.resize(fine, (size, size), interpolation=cv2.INTER_AREA) / np.float32(255)
        picture *= 1 + luma(ground - blur(ground, 6))[..., None]
        picture = blur(picture, rand.between(0.2, 0.8))
        picture += rand.between(0, 0.8) * (picture - blur(picture, 1))
        return np.clip(picture, 0, 1)

    def _surface(self, rand, size, colour):
        """A painted surface, lit unevenly."""
        shade = blur(self.photo(rand, size), rand.scale(0.5, 4)) - 0.5
        return np.clip(colour + shade * rand.scale(0.05, 0.5), 0, 1)

    def _set_in(self, rand, size, scene):
        """The scene fills the crop, or meets a photograph along straight edges."""
        if rand.chance(0.4):
            return scene
        inside = np.zeros((size * 2, size * 2), np.float32)
        half_height, half_width = int(size * rand.between(0.15, 0.6)), size // rand.whole(1, 3)
        inside[size - half_height : size + half_height, size - half_width : size + half_width] = 1
        inside = np.clip(turn(inside, size, rand.between(-12, 12)), 0, 1)
        return over(self.photo(rand, size), inside, scene)

    def _paragraph(self, rand, size, height):
        plane, font = np.zeros((size, size), np.uint8), rand.pick(self.fonts)
        y, left = -rand.whole(0, height), rand.whole(-size // 2, size // 4)
        leading = rand.between(1.05, 2.2)
        while y < size:
            count = int(size * rand.between(1, 4) / height) + 2
            if rand.chance(0.85):
                letter_line(plane, words(rand, count), font, height, left, y)
            y += int(height * leading)
        return plane.astype(np.float32) / 255

    def sign(self, rand, size):
        """Lettering that belongs to the scene: on a board, a box or a wall."""
        ground = rand.colour() if rand.chance(0.6) else np.float32([rand.between(0, 1)] * 3)
        ink = rand.pick([rand.colour(), rand.between(0.6, 0.95), rand.between(0.02, 0.25)])
        text = self._paragraph(rand, size * 3 // 2, int(rand.scale(7, 56)))
        degrees = rand.pick([0, 0, 0, 90, 270]) + rand.between(-1, 1) * rand.scale(1, 25)
        text = np.clip(turn(text, size, degrees, rand.between(0.8, 1.2)), 0, 1)
        board = over(self._surface(rand, size, ground), text, self._surface(rand, size, ink))
        return self._set_in(rand, size, blur(board, rand.between(0.2, 0.9)))

    def facade(self, rand, size):
        """Window bars, railings, tiles and stripes: lines that repeat."""
        y, x = np.mgrid[:size, :size].astype(np.float32) - size / 2
        depth = 1 + (rand.between(-1, 1) * x + rand.between(-1, 1) * y) * rand.scale(1e-4, 4e-3)
        picture = self._surface(rand, size, 0.7 * rand.between(0, 1) + 0.3 * rand.colour())
        picture = picture if rand.chance(0.6) else self.photo(rand, size)
        colour = rand.between(0, 1) * 0.85 + 0.15 * rand.colour()
        bars = self._surface(rand, size, colour)
        angle = rand.between(0, np.pi) if rand.chance(0.5) else rand.between(-0.05, 0.05)
        wavy = rand.chance(0.25)
        for _ in range(1 if wavy else rand.whole(1, 3)):
            period = rand.scale(4, 30)
            along = (x * np.cos(angle) + y * np.sin(angle)) / depth + rand.between(0, period)
            width = rand.scale(0.6, period * 0.4)
            if wavy:
                along = along + smooth_noise(rand, size, rand.scale(25, 70)) * rand.between(2, 7)
                width = period * (0.4 + 0.12 * smooth_noise(rand, size, 20))
            cover = np.clip(width / 2 - np.abs(along % period - period / 2) + 0.5, 0, 1)
            picture = over(picture, cover.astype(np.float32), bars)
            angle += np.pi / 2 + rand.between(-0.4, 0.4) * rand.chance(0.5)
        return self._set_in(rand, size, blur(picture, rand.between(0, 0.7)))

    def trim(self, rand, size):
        """Frames, gutters and rim light: light lines that lie along the edge of something."""
        picture = self.photo(rand, size)
        y, x = np.mgrid[:size, :size].astype(np.float32)
        light = self._surface(rand, size, rand.between(0.6, 1) + 0.04 * rand.normal(3))
        angle, width = rand.between(0, np.pi) * rand.chance(0.7), rand.scale(1, 9)
        for _ in range(rand.whole(1, 3)):
            angle += rand.pick([0, np.pi / 2, rand.between(0, np.pi)])
            dx, dy = x - rand.between(0, size), y - rand.between(0, size)
            u, v = dx * np.cos(angle) + dy * np.sin(angle), dy * np.cos(angle) - dx * np.sin(angle)
            u, v = np.abs(u) - rand.scale(8, 90), np.abs(v) - rand.scale(8, 90)
            outside = np.maximum(u, v) if rand.chance(0.65) else np.hypot(dx, dy) - rand.scale(10, 70)
            outside = outside.astype(np.float32)
            body = np.clip(0.5 - outside, 0, 1)
            cast = np.roll(body, (rand.whole(-4, 4), rand.whole(-4, 4)), (0, 1))
            picture = picture * (1 - blur(cast, rand.scale(0.5, 2)) * rand.between(0, 0.7))[..., None]
            inner = self._surface(rand, size, rand.between(0.05, 0.6) + 0.06 * rand.normal(3))
            picture = over(picture, body, inner if rand.chance(0.6) else self.photo(rand, size))
            lit = np.clip(rand.between(0.2, 1.5) + 0.5 * smooth_noise(rand, size, 70), 0, 1)
            picture = over(picture, body * np.clip(outside + width + 0.5, 0, 1) * lit, light)
        return np.clip(blur(picture, rand.between(0.3, 1)), 0, 1)

    def hard_negative(self, rand, size):
        """A scene that has fooled the network, turned and lit afresh."""
        picture = self.hard_negatives.pop(rand.whole(0, len(self.hard_negatives) - 1))
        picture = np.rot90(picture, rand.whole(0, 3))[:, :: rand.pick([1, -1])]
        return np.clip(picture, 0, 1) ** rand.scale(0.85, 1.18) * rand.between(0.93, 1.07)

    def page(self, rand, size):
        """Print, or the text and rules of a screen."""
        ink = self._paragraph(rand, size, int(rand.scale(8, 60)))
        for _ in range(rand.pick([0, 0, 1, 3])):
            at = rand.whole(0, size - 1)
            rand.pick([ink, ink.T])[at : at + rand.whole(1, 2)] = rand.between(0.2, 1)
        if rand.chance(0.4):
            ink = blur(turn(ink, size, rand.between(-4, 4)), rand.between(0.3, 1))
        if rand.chance(0.3):
            ink = (ink + 0.08 * smooth_noise(rand, size, 2) > 0.45).astype(np.float32)
        paper, colour = rand.pick(
            [(1, 0), (1, 0), (1, rand.colour()), (0.2 * rand.colour(), 0.6 + 0.4 * rand.colour())]
            + [(rand.between(0.6, 0.85) + 0.15 * rand.colour(), rand.between(0, 0.3))] * 2
            + [(rand.colour(), rand.pick([0, 1]))]
        )
        return over(np.zeros((size, size, 3), np.float32) + paper, np.clip(ink, 0, 1), colour)

    def line_art(self, rand, size):
        """Clip art, with pen strokes, hatching and dotted tones: comics and charts."""
        picture = self._busiest(rand, self.clip_art, size, 3)
        if rand.chance(0.3):
            picture = np.ones_like(picture)
        elif rand.chance(0.3):
            tone = luma(self.photo(rand, size))
            edges = np.clip((blur(tone, 1.6) - blur(tone, 0.7) - 0.008) * 60, 0, 1)
            picture = over(np.ones_like(picture), edges, 0)
        monochrome = rand.chance(0.5)
        if monochrome:
            picture = grey(picture)
        if rand.chance(0.25):
            y, x = np.mgrid[:size, :size].astype(np.float32) * rand.scale(0.5, 1.6)
            dots = np.clip((np.sin(x + y) * np.sin(x - y) - rand.between(-0.3, 0.6)) * 3, 0, 1)
            picture = over(picture, dots * (smooth_noise(rand, size, 50) > 0), 0)
        for _ in range(rand.whole(0, 2)):
            canvas, angle, width = Canvas(size), rand.between(0, np.pi), rand.scale(0.6, 3)
            bend = rand.pick([0, 0.01, 0.05])
            for _ in range(int(rand.scale(1, 16))):
                middle = rand.rng.random(2) * size
                canvas.stroke(curve(rand, middle, angle, rand.scale(8, 150), bend, step=6), width, 1)
            picture = over(picture, canvas.plane(), 0 if monochrome else rand.colour() * 0.8)
        return 1 - picture if rand.chance(0.08) else picture

    def stars(self, rand, size):
        """Points of every brightness on a dark sky, all blurred alike."""
        light = np.zeros((size, size, 3), np.float32)
        count = int(rand.scale(15, 500) * (size / 96) ** 2)
        y, x = rand.rng.integers(0, size, (2, count))
        flux = np.minimum(0.15 * (1 + rand.rng.pareto(0.9, (count, 1))), 60)
        light[y, x] = flux * np.exp(0.2 * rand.normal(count, 1) * np.float32([1, 0, -1]))
        light = blur(light, rand.between(0.5, 1.3)) + 0.15 * blur(light, 2.5)
        sky = blur(self.photo(rand, size), 4) * rand.scale(0.02, 0.25)
        return np.clip(sky + light, 0, 1)
