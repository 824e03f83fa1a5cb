"""Random numbers, curves, noise and lettering, from which both scenes and damage are drawn."""

import functools

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

# Shapes are drawn this many times too large, so that a line may be thinner than a pixel.
OVERSAMPLING = 3
SUBPIXEL_BITS = 3


class Random:
    """A seeded source of the few kinds of draw that the generator needs."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def chance(self, probability):
        return self.rng.random() < probability

    def between(self, low, high):
        return low + (high - low) * self.rng.random()

    def scale(self, low, high):
        """Uniform in the logarithm."""
        return low * (high / low) ** self.rng.random()

    def whole(self, low, high):
        return int(self.between(low, high + 1))

    def pick(self, items):
        return items[int(self.rng.random() * len(items))]

    def weighted(self, shares):
        """A key of `shares`, as often as its value says."""
        left = self.rng.random() * sum(shares.values())
        for key, share in shares.items():
            left -= share
            if left < 0:
                break
        return key

    def normal(self, *shape):
        return self.rng.standard_normal(shape, dtype=np.float32)

    def colour(self):
        return self.rng.random(3, dtype=np.float32)


def blur(plane, sigma):
    return cv2.GaussianBlur(plane, (0, 0), sigma) if sigma > 0.25 else plane


def smooth_noise(rand, size, wavelength):
    """A square of noise of about unit variance, whose features are `wavelength` pixels across."""
    knots = max(2, round(size / wavelength) + 1)
    return cv2.resize(rand.normal(knots, knots), (size, size), interpolation=cv2.INTER_CUBIC)


def wobble(rand, count, wavelength):
    """The same along a line."""
    knots = rand.normal(int(count / wavelength) + 2)
    return np.interp(np.arange(count) / wavelength, np.arange(len(knots)), knots)


def curve(rand, middle, angle, length, bend=0.0, jitter=0.0, step=3.0):
    """Points of a path through `middle`. `bend` curls it smoothly, and `jitter` makes it zigzag."""
    count = max(2, int(length / step) + 1)
    heading = np.cumsum(wobble(rand, count, 4) * bend * step)
    heading += angle - heading[count // 2] + wobble(rand, count, rand.scale(1, 4)) * jitter
    steps = np.stack([np.cos(heading), np.sin(heading)], 1) * length / (count - 1)
    points = np.cumsum(steps, 0)
    return points - points[count // 2] + middle


class Canvas:
    """A square plane of opacities."""

    def __init__(self, size):
        self.size = size
        self.fine = np.zeros((size * OVERSAMPLING,) * 2, np.uint8)

    @staticmethod
    def _fixed(points):
        return np.rint(np.asarray(points) * (OVERSAMPLING << SUBPIXEL_BITS)).astype(np.int32)

    def stroke(self, points, widths, opacities):
        """Widths and opacities are numbers, or have one value for each point."""
        count = len(points)
        widths = np.broadcast_to(widths, count) * OVERSAMPLING
        # What is thinner than can be drawn is drawn fainter.
        levels = np.clip(opacities * np.minimum(widths, 1), 0, 1) * 255
        thick = np.maximum(np.rint(widths - 0.5), 1).astype(int).tolist()
        near = (np.abs(points - self.size / 2).max(1) < self.size / 2 + 12).tolist()
        at, levels = self._fixed(points).tolist(), levels.tolist()
        for i in range(count - 1):
            if count < 4 or near[i] or near[i + 1]:
                cv2.line(self.fine, at[i], at[i + 1], levels[i], thick[i], 8, SUBPIXEL_BITS)

    def blob(self, rand, centre, radius, opacity, ragged=0.0):
        turns = np.arange(10) * (np.pi / 5)
        radii = radius * np.exp(ragged * rand.normal(10))
        stretch, angle = np.exp(ragged * rand.between(0, 1.5)), rand.between(0, np.pi)
        outline = (np.cos(turns) * stretch + 1j * np.sin(turns) / stretch) * radii
        outline *= np.exp(1j * angle)
        points = np.stack([outline.real, outline.imag], 1) + centre
        cv2.fillPoly(self.fine, [self._fixed(points)], min(opacity, 1) * 255, 8, SUBPIXEL_BITS)

    def plane(self):
        small = cv2.resize(self.fine, (self.size,) * 2, interpolation=cv2.INTER_AREA)
        return small.astype(np.float32) / 255


@functools.lru_cache(maxsize=None)
def _font(path, height):
    return ImageFont.truetype(path, height, layout_engine=ImageFont.Layout.BASIC)


@functools.lru_cache(maxsize=200_000)
def _glyph(path, height, letter, outline):
    font = _font(path, height)
    advance = max(1, round(font.getlength(letter)))
    margin = height // 4 + 3
    image = Image.new('L', (advance + 2 * margin, int(height * 1.4) + 6))
    ImageDraw.Draw(image).text((margin, 3), letter, 255, font, stroke_width=outline)
    return np.asarray(image), advance


LETTERS = 'eeeeeetttttaaaaoooooiiiinnnnssssrrrhhhlldddccuummffppggwybvkxjqz'


def words(rand, count):
    """Text with the letter frequencies of English, or a row of figures."""
    if rand.chance(0.15):
        return ''.join(rand.pick('00112234567899:/-. ') for _ in range(count))
    text = ''
    while len(text) < count:
        word = ''.join(rand.pick(LETTERS) for _ in range(rand.whole(2, 8)))
        text += (word.title() if rand.chance(0.25) else word) + rand.pick([' '] * 9 + [', ', ' © '])
    return (text.upper() if rand.chance(0.2) else text)[:count]


def letter_line(plane, text, font, height, x, y, outline=0):
    """Draws `text` into a plane of bytes, as far as it fits."""
    for letter in text:
        if x >= plane.shape[1]:
            break
        glyph, advance = _glyph(font, height, letter, outline)
        left, top = max(0, -x), max(0, -y)
        target = plane[y + top : max(0, y + len(glyph)), x + left : max(0, x + glyph.shape[1])]
        rows, columns = target.shape
        if rows and columns:
            np.maximum(target, glyph[top : top + rows, left : left + columns], out=target)
        x += advance


def turn(plane, size, degrees, zoom=1.0):
    """The middle `size` pixels of a larger plane, turned about its centre."""
    height, width = plane.shape[:2]
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, zoom)
    matrix[:, 2] -= ((width - size) // 2, (height - size) // 2)
    return cv2.warpAffine(
        plane, matrix, (size, size), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT
    )


def over(picture, opacity, colour):
    return picture + opacity[..., None] * (np.asarray(colour, np.float32) - picture)
