"""Generated damage. Each function returns the opacity of one kind of mark over a square."""

import cv2
import numpy as np

from drawing import Canvas, blur, curve, letter_line, smooth_noise, turn, wobble, words


def _count(rand, size, low, high):
    """How many marks, where a square of 96 pixels has `low` to `high`."""
    return max(1, round(rand.scale(low, high) * (size / 96) ** 2))


def _place(rand, size):
    return rand.rng.random(2) * size


def _uneven(rand, plane, amount, wavelength):
    return np.clip(plane * (1 + amount * smooth_noise(rand, len(plane), wavelength)), 0, 1)


def _hair(rand, canvas, width, opacity, length):
    middle, angle = _place(rand, canvas.size), rand.between(0, 7)
    points = curve(rand, middle, angle, length, rand.scale(0.015, 0.16), rand.between(0, 0.2), 2)
    widths = width * np.exp(rand.between(0, 0.3) * wobble(rand, len(points), 4))
    canvas.stroke(points, widths, opacity * np.exp(0.15 * wobble(rand, len(points), 6)))


def _cluster(rand, canvas, radius, opacity):
    centre, spread = _place(rand, canvas.size), rand.scale(2, 10)
    for _ in range(rand.whole(3, 14)):
        at = centre + spread * rand.normal(2)
        canvas.blob(rand, at, radius * rand.scale(0.3, 0.9), opacity * rand.between(0.4, 1), 0.3)


def dust(rand, size):
    """Specks and fibres, from sharp to out of focus."""
    canvas, radius, opacity = Canvas(size), rand.scale(0.6, 2.4), rand.between(0.3, 1.05)
    ragged = rand.between(0, 0.35)
    for _ in range(_count(rand, size, 2, 28)):
        own = radius * rand.scale(0.5, 1.6) * (2 if rand.chance(0.04) else 1)
        canvas.blob(rand, _place(rand, size), own, opacity * rand.between(0.45, 1.15), ragged)
    for _ in range(rand.pick([0, 0, 1, 1, 2, 3])):
        width = radius * rand.between(0.7, 1.7)
        _hair(rand, canvas, width, opacity * rand.between(0.5, 1.1), rand.scale(6, 90))
    if rand.chance(0.1):
        _cluster(rand, canvas, radius, opacity)
    return blur(_uneven(rand, canvas.plane(), rand.between(0, 0.15), 3), rand.between(0.2, 1.0))


def lint(rand, size):
    """Short thick fibres."""
    canvas = Canvas(size)
    for _ in range(_count(rand, size, 1, 4)):
        _hair(rand, canvas, rand.scale(1.3, 5), rand.between(0.3, 0.95), rand.scale(8, 60))
    return blur(canvas.plane(), rand.between(0.4, 1.1))


def _film_direction(rand):
    """Film runs along one side of the picture, or very nearly."""
    angle = rand.pick([0, np.pi / 2])
    return angle + rand.between(-1, 1) * rand.pick([0, 0.005, 0.01, 0.03])


def abrasion(rand, size):
    """The short parallel dashes that a film picks up from rollers and sleeves, with fine dust."""
    canvas, angle = Canvas(size), _film_direction(rand)
    zoom = rand.scale(1, 2.4) if rand.chance(0.4) else 1
    opacity = rand.scale(0.2, 0.8)
    for _ in range(_count(rand, size, 2 / zoom, 22 / zoom)):
        length = rand.scale(2, 45) * zoom if rand.chance(0.93) else size * 2
        points = curve(rand, _place(rand, size), angle, length, step=2)
        taper = np.sin(np.linspace(0.4, 2.9, len(points))) ** rand.between(0, 1)
        level = opacity * rand.scale(0.25, 1.5) * (0.6 if length > 40 * zoom else 1) * taper
        level = level * np.exp(rand.between(0.1, 0.5) * wobble(rand, len(points), rand.scale(1, 5)))
        canvas.stroke(points, rand.scale(0.5, 1.5) * zoom, level)
    for _ in range(_count(rand, size, 1, 14 / zoom)):
        level = opacity * rand.scale(0.4, 2)
        canvas.blob(rand, _place(rand, size), rand.scale(0.35, 1.1) * zoom, level, 0.25)
    if rand.chance(0.2):
        _hair(rand, canvas, rand.scale(0.6, 1.3) * zoom, rand.between(0.3, 1), rand.scale(8, 110))
    plane = _uneven(rand, canvas.plane(), rand.between(0, 0.3), 1.5 * zoom)
    return blur(plane, rand.between(0.15, 0.5) * zoom)


def tramline(rand, size):
    """Straight, even lines along the whole film, as grit in a camera or a projector leaves."""
    canvas, angle = Canvas(size), _film_direction(rand)
    for _ in range(rand.pick([1, 1, 1, 2, 3])):
        points = curve(rand, _place(rand, size), angle, size * 3, step=4)
        level = rand.scale(0.15, 0.95) * np.exp(rand.between(0, 0.2) * wobble(rand, len(points), 5))
        canvas.stroke(points, rand.scale(0.8, 3), level)
    return blur(canvas.plane(), rand.between(0.2, 0.9))


def scratch(rand, size):
    """Long gouges, beaded and broken, among flakes of emulsion."""
    canvas, zoom, opacity = Canvas(size), rand.scale(0.8, 2.2), rand.between(0.45, 1.1)
    for _ in range(rand.pick([0, 1, 1, 1, 2, 3])):
        angle = _film_direction(rand) if rand.chance(0.75) else rand.between(0, np.pi)
        bend = rand.pick([0, 0, 0.001, 0.004])
        points = curve(rand, _place(rand, size), angle, rand.scale(25, 260), bend, step=1.5 * zoom)
        beading = rand.between(0, 1)
        points += rand.normal(len(points), 2) * 0.35 * beading * zoom
        widths = zoom * rand.scale(0.7, 1.9) * np.exp(0.4 * beading * rand.normal(len(points)))
        swell = 1 + 0.35 * beading * wobble(rand, len(points), rand.scale(1, 10))
        canvas.stroke(points, widths, opacity * rand.between(0.4, 1) * swell)
    for _ in range(rand.pick([0, 0, 1, 2, 3])):
        _cluster(rand, canvas, zoom, opacity)
    plane = _uneven(rand, canvas.plane(), rand.between(0.1, 0.6), rand.between(1.1, 1.8) * zoom)
    flakes = Canvas(size)
    for _ in range(_count(rand, size, 1, 9)):
        radius = zoom * (rand.scale(1.2, 2.8) if rand.chance(0.12) else rand.scale(0.4, 1.2))
        flakes.blob(rand, _place(rand, size), radius, opacity * rand.between(0.5, 1.2), 0.35)
    return blur(np.maximum(plane, flakes.plane()), rand.between(0.15, 0.42) * zoom)


def scribble(rand, size):
    """Lines of an even width and full opacity, as a pen or a paint program leaves."""
    canvas = Canvas(size)
    for _ in range(rand.whole(1, 3)):
        middle, angle, bend = _place(rand, size), rand.between(0, 7), rand.pick([0, 0.005, 0.015])
        points = curve(rand, middle, angle, rand.scale(60, 300), bend, step=5)
        canvas.stroke(points, rand.scale(1, 6), 1)
    plane = canvas.plane()
    return (plane > 0.45).astype(np.float32) if rand.chance(0.6) else plane


def crease(rand, size):
    """Cracks in a print: they wander, branch, swell and fade, and flakes lie along them."""
    canvas, opacity = Canvas(size), rand.between(0.4, 1.05)

    def crack(points, width, level, depth):
        count = len(points)
        swell = rand.between(0.2, 0.6) * wobble(rand, count, rand.scale(3, 14))
        widths = np.minimum(width * np.exp(swell + 0.22 * rand.normal(count)), 15)
        fade = np.exp(0.5 * swell + rand.between(0.05, 0.3) * wobble(rand, count, 3))
        canvas.stroke(points, widths, level * fade)
        for _ in range(rand.whole(0, 4 - 2 * depth)):
            bend, jitter = rand.scale(0.005, 0.05), rand.between(0.15, 0.6)
            twig = curve(rand, 0, rand.between(0, 7), rand.scale(5, 70), bend, jitter, 2)
            twig += rand.pick(points) - twig[0]
            crack(twig, max(0.7, width * rand.scale(0.25, 0.7)), level * rand.between(0.35, 1), depth + 1)
        for _ in range(rand.pick([0, 0, 3, 8]) if depth == 0 else 0):
            at = rand.pick(points) + rand.normal(2) * (width + 2)
            canvas.blob(rand, at, rand.scale(0.5, 1.5 + width / 2), level * rand.between(0.3, 1), 0.4)

    for _ in range(rand.pick([1, 1, 1, 2, 2, 3, 5])):
        angle = _film_direction(rand) if rand.chance(0.25) else rand.between(0, 7)
        bend, jitter = rand.scale(0.001, 0.025), rand.between(0.05, 0.55)
        points = curve(rand, _place(rand, size), angle, rand.scale(35, 220), bend, jitter, 2)
        width = rand.scale(0.9, 6.5)
        crack(points, width, opacity * rand.between(0.4 + width / 15, 1.1), 0)
    for _ in range(rand.pick([0, 2, 6])):
        radius = rand.scale(2, 6) if rand.chance(0.1) else rand.scale(0.5, 2)
        canvas.blob(rand, _place(rand, size), radius, opacity * rand.between(0.25, 1), 0.35)
    plane = _uneven(rand, canvas.plane(), rand.between(0.03, 0.25), rand.scale(1.5, 5))
    plane = blur(plane, rand.between(0.3, 1.0))
    # The paper is bruised beside a crack.
    return np.maximum(plane, blur(plane, 2) * rand.between(0, 0.7))


def hot_pixels(rand, picture):
    """The picture with stuck sites of a Bayer mosaic, spread as demosaicing spreads them."""
    size = len(picture)
    count = _count(rand, size, 1, 14)
    y, x = rand.rng.integers(1, size - 1, (2, count))
    channel = y % 2 + x % 2
    gain = (1 - picture[y, x, channel]) * rand.rng.uniform(rand.between(0.15, 0.8), 1.1, count)
    dead = rand.rng.random(count) < rand.pick([0, 0, 0.2])
    sites = np.zeros_like(picture)
    sites[y, x, channel] = np.where(dead, -picture[y, x, channel], gain)
    tent = np.float32([[1, 2, 1], [2, 4, 2], [1, 2, 1]]) / 4
    cross = np.float32([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4
    spread = [cv2.filter2D(sites[..., c], -1, k) for c, k in enumerate([tent, cross, tent])]
    change = np.stack(spread, 2)
    if rand.chance(0.5):
        # Methods that follow edges copy a site's detail into the other two colours.
        total = change.sum(2)
        detail = sites.sum(2) - cv2.blur(total, (3, 3)) * rand.between(0, 1)
        change += (sites == 0) * detail[..., None] * rand.between(0.2, 0.8)
    if rand.chance(0.3):
        change = blur(change, rand.between(0.4, 1)) * rand.between(1, 1.8)
    return np.clip(picture + change, 0, 1)


def lettering(rand, size, fonts, degrees, outline=0):
    """The opacity of lines of text, and that of the same text with an outline."""
    span = size * 3 // 2 if degrees else size
    planes = np.zeros((2, span, span), np.uint8)
    height = int(rand.scale(14, 34) if rand.chance(0.75) else rand.scale(9, 64))
    font, lines = rand.pick(fonts), rand.pick([1, 1, 2, 2, 9])
    leading = int(height * rand.scale(1.1, 2.6))
    top = span // 2 - lines * leading // 2 + rand.whole(-size // 3, size // 3)
    for line in range(lines):
        text = words(rand, rand.whole(5, 3 * span // height + 6))
        x, y = rand.whole(-span // 2, span // 3), top + line * leading
        letter_line(planes[0], text, font, height, x, y)
        if outline:
            letter_line(planes[1], text, font, height, x, y, outline)
    planes = planes.astype(np.float32) / 255
    return [np.clip(turn(plane, size, degrees), 0, 1) if degrees else plane for plane in planes]


# The bars of each figure: top, upper right, lower right, bottom, lower left, upper left, middle.
SEGMENTS = ['012345', '12', '01346', '01236', '1256', '02356', '023456', '012', '0123456', '012356']
BARS = np.float32(
    [[0, 0, 1, 0], [1, 0, 1, 1], [1, 1, 1, 2], [0, 2, 1, 2], [0, 1, 0, 2], [0, 0, 0, 1], [0, 1, 1, 1]]
).reshape(7, 2, 2)


def date_stamp(rand, size):
    """The seven-segment figures that a camera burns into a corner."""
    canvas, half = Canvas(size), rand.scale(5, 16)
    width, gap, slant = half * rand.between(0.2, 0.42), rand.between(0, 0.2), rand.between(0, 0.2)
    wide = half * rand.between(0.75, 1.1)
    x, y = rand.between(-20, size / 2), rand.between(0, size - half)
    while x < size:
        for bar in rand.pick(SEGMENTS) if rand.chance(0.8) else '':
            ends = BARS[int(bar)]
            ends = (ends + gap * (ends[::-1] - ends)) * (wide, half)
            ends[:, 0] -= slant * ends[:, 1]
            canvas.stroke(ends + (x, y), width, 1)
        x += wide * 1.35 + width
    return blur(canvas.plane(), rand.between(0.3, 1.2))
