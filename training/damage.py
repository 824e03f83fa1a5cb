"""Generated damage. Each function returns the opacity of one kind of mark over a square."""

import cv2
import numpy as np

from drawing import Canvas, blur, curve, letter_line, smooth_noise, turn, wobble, words


def _count(dice, size, low, high):
    """How many marks, where a square of 96 pixels has `low` to `high`."""
    return max(1, round(dice.scale(low, high) * (size / 96) ** 2))


def _place(dice, size):
    return dice.rng.random(2) * size


def _uneven(dice, plane, amount, wavelength):
    return np.clip(plane * (1 + amount * smooth_noise(dice, len(plane), wavelength)), 0, 1)


def _hair(dice, canvas, width, opacity, length):
    middle, angle = _place(dice, canvas.size), dice.between(0, 7)
    points = curve(dice, middle, angle, length, dice.scale(0.015, 0.16), dice.between(0, 0.2), 2)
    widths = width * np.exp(dice.between(0, 0.3) * wobble(dice, len(points), 4))
    canvas.stroke(points, widths, opacity * np.exp(0.15 * wobble(dice, len(points), 6)))


def _cluster(dice, canvas, radius, opacity):
    centre, spread = _place(dice, canvas.size), dice.scale(2, 10)
    for _ in range(dice.whole(3, 14)):
        at = centre + spread * dice.normal(2)
        canvas.blob(dice, at, radius * dice.scale(0.3, 0.9), opacity * dice.between(0.4, 1), 0.3)


def dust(dice, size):
    """Specks and fibres, from sharp to out of focus."""
    canvas, radius, opacity = Canvas(size), dice.scale(0.6, 2.4), dice.between(0.3, 1.05)
    ragged = dice.between(0, 0.35)
    for _ in range(_count(dice, size, 2, 28)):
        own = radius * dice.scale(0.5, 1.6) * (2 if dice.chance(0.04) else 1)
        canvas.blob(dice, _place(dice, size), own, opacity * dice.between(0.45, 1.15), ragged)
    for _ in range(dice.pick([0, 0, 1, 1, 2, 3])):
        width = radius * dice.between(0.7, 1.7)
        _hair(dice, canvas, width, opacity * dice.between(0.5, 1.1), dice.scale(6, 90))
    if dice.chance(0.1):
        _cluster(dice, canvas, radius, opacity)
    return blur(_uneven(dice, canvas.plane(), dice.between(0, 0.15), 3), dice.between(0.2, 1.0))


def lint(dice, size):
    """Short thick fibres."""
    canvas = Canvas(size)
    for _ in range(_count(dice, size, 1, 4)):
        _hair(dice, canvas, dice.scale(1.3, 5), dice.between(0.3, 0.95), dice.scale(8, 60))
    return blur(canvas.plane(), dice.between(0.4, 1.1))


def _film_direction(dice):
    """Film runs along one side of the picture, or very nearly."""
    angle = dice.pick([0, np.pi / 2])
    return angle + dice.between(-1, 1) * dice.pick([0, 0.005, 0.01, 0.03])


def abrasion(dice, size):
    """The short parallel dashes that a film picks up from rollers and sleeves, with fine dust."""
    canvas, angle = Canvas(size), _film_direction(dice)
    zoom = dice.scale(1, 2.4) if dice.chance(0.4) else 1
    opacity = dice.scale(0.2, 0.8)
    for _ in range(_count(dice, size, 2 / zoom, 22 / zoom)):
        length = dice.scale(2, 45) * zoom if dice.chance(0.93) else size * 2
        points = curve(dice, _place(dice, size), angle, length, step=2)
        taper = np.sin(np.linspace(0.4, 2.9, len(points))) ** dice.between(0, 1)
        level = opacity * dice.scale(0.25, 1.5) * (0.6 if length > 40 * zoom else 1) * taper
        level = level * np.exp(dice.between(0.1, 0.5) * wobble(dice, len(points), dice.scale(1, 5)))
        canvas.stroke(points, dice.scale(0.5, 1.5) * zoom, level)
    for _ in range(_count(dice, size, 1, 14 / zoom)):
        level = opacity * dice.scale(0.4, 2)
        canvas.blob(dice, _place(dice, size), dice.scale(0.35, 1.1) * zoom, level, 0.25)
    if dice.chance(0.2):
        _hair(dice, canvas, dice.scale(0.6, 1.3) * zoom, dice.between(0.3, 1), dice.scale(8, 110))
    plane = _uneven(dice, canvas.plane(), dice.between(0, 0.3), 1.5 * zoom)
    return blur(plane, dice.between(0.15, 0.5) * zoom)


def tramline(dice, size):
    """Straight, even lines along the whole film, as grit in a camera or a projector leaves."""
    canvas, angle = Canvas(size), _film_direction(dice)
    for _ in range(dice.pick([1, 1, 1, 2, 3])):
        points = curve(dice, _place(dice, size), angle, size * 3, step=4)
        level = dice.scale(0.15, 0.95) * np.exp(dice.between(0, 0.2) * wobble(dice, len(points), 5))
        canvas.stroke(points, dice.scale(0.8, 3), level)
    return blur(canvas.plane(), dice.between(0.2, 0.9))


def scratch(dice, size):
    """Long gouges, beaded and broken, among flakes of emulsion."""
    canvas, zoom, opacity = Canvas(size), dice.scale(0.8, 2.2), dice.between(0.45, 1.1)
    for _ in range(dice.pick([0, 1, 1, 1, 2, 3])):
        angle = _film_direction(dice) if dice.chance(0.75) else dice.between(0, np.pi)
        bend = dice.pick([0, 0, 0.001, 0.004])
        points = curve(dice, _place(dice, size), angle, dice.scale(25, 260), bend, step=1.5 * zoom)
        beading = dice.between(0, 1)
        points += dice.normal(len(points), 2) * 0.35 * beading * zoom
        widths = zoom * dice.scale(0.7, 1.9) * np.exp(0.4 * beading * dice.normal(len(points)))
        swell = 1 + 0.35 * beading * wobble(dice, len(points), dice.scale(1, 10))
        canvas.stroke(points, widths, opacity * dice.between(0.4, 1) * swell)
    for _ in range(dice.pick([0, 0, 1, 2, 3])):
        _cluster(dice, canvas, zoom, opacity)
    plane = _uneven(dice, canvas.plane(), dice.between(0.1, 0.6), dice.between(1.1, 1.8) * zoom)
    flakes = Canvas(size)
    for _ in range(_count(dice, size, 1, 9)):
        radius = zoom * (dice.scale(1.2, 2.8) if dice.chance(0.12) else dice.scale(0.4, 1.2))
        flakes.blob(dice, _place(dice, size), radius, opacity * dice.between(0.5, 1.2), 0.35)
    return blur(np.maximum(plane, flakes.plane()), dice.between(0.15, 0.42) * zoom)


def scribble(dice, size):
    """Lines of an even width and full opacity, as a pen or a paint program leaves."""
    canvas = Canvas(size)
    for _ in range(dice.whole(1, 3)):
        middle, angle, bend = _place(dice, size), dice.between(0, 7), dice.pick([0, 0.005, 0.015])
        points = curve(dice, middle, angle, dice.scale(60, 300), bend, step=5)
        canvas.stroke(points, dice.scale(1, 6), 1)
    plane = canvas.plane()
    return (plane > 0.45).astype(np.float32) if dice.chance(0.6) else plane


def crease(dice, size):
    """Cracks in a print: they wander, branch, swell and fade, and flakes lie along them."""
    canvas, opacity = Canvas(size), dice.between(0.4, 1.05)

    def crack(points, width, level, depth):
        count = len(points)
        swell = dice.between(0.2, 0.6) * wobble(dice, count, dice.scale(3, 14))
        widths = np.minimum(width * np.exp(swell + 0.22 * dice.normal(count)), 15)
        fade = np.exp(0.5 * swell + dice.between(0.05, 0.3) * wobble(dice, count, 3))
        canvas.stroke(points, widths, level * fade)
        for _ in range(dice.whole(0, 4 - 2 * depth)):
            bend, jitter = dice.scale(0.005, 0.05), dice.between(0.15, 0.6)
            twig = curve(dice, 0, dice.between(0, 7), dice.scale(5, 70), bend, jitter, 2)
            twig += dice.pick(points) - twig[0]
            crack(twig, max(0.7, width * dice.scale(0.25, 0.7)), level * dice.between(0.35, 1), depth + 1)
        for _ in range(dice.pick([0, 0, 3, 8]) if depth == 0 else 0):
            at = dice.pick(points) + dice.normal(2) * (width + 2)
            canvas.blob(dice, at, dice.scale(0.5, 1.5 + width / 2), level * dice.between(0.3, 1), 0.4)

    for _ in range(dice.pick([1, 1, 1, 2, 2, 3, 5])):
        angle = _film_direction(dice) if dice.chance(0.25) else dice.between(0, 7)
        bend, jitter = dice.scale(0.001, 0.025), dice.between(0.05, 0.55)
        points = curve(dice, _place(dice, size), angle, dice.scale(35, 220), bend, jitter, 2)
        width = dice.scale(0.9, 6.5)
        crack(points, width, opacity * dice.between(0.4 + width / 15, 1.1), 0)
    for _ in range(dice.pick([0, 2, 6])):
        radius = dice.scale(2, 6) if dice.chance(0.1) else dice.scale(0.5, 2)
        canvas.blob(dice, _place(dice, size), radius, opacity * dice.between(0.25, 1), 0.35)
    plane = _uneven(dice, canvas.plane(), dice.between(0.03, 0.25), dice.scale(1.5, 5))
    plane = blur(plane, dice.between(0.3, 1.0))
    # The paper is bruised beside a crack.
    return np.maximum(plane, blur(plane, 2) * dice.between(0, 0.7))


def hot_pixels(dice, picture):
    """The picture with stuck sites of a Bayer mosaic, spread as demosaicing spreads them."""
    size = len(picture)
    count = _count(dice, size, 1, 14)
    y, x = dice.rng.integers(1, size - 1, (2, count))
    channel = y % 2 + x % 2
    gain = (1 - picture[y, x, channel]) * dice.rng.uniform(dice.between(0.15, 0.8), 1.1, count)
    dead = dice.rng.random(count) < dice.pick([0, 0, 0.2])
    sites = np.zeros_like(picture)
    sites[y, x, channel] = np.where(dead, -picture[y, x, channel], gain)
    tent = np.float32([[1, 2, 1], [2, 4, 2], [1, 2, 1]]) / 4
    cross = np.float32([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4
    spread = [cv2.filter2D(sites[..., c], -1, k) for c, k in enumerate([tent, cross, tent])]
    change = np.stack(spread, 2)
    if dice.chance(0.5):
        # Methods that follow edges copy a site's detail into the other two colours.
        total = change.sum(2)
        detail = sites.sum(2) - cv2.blur(total, (3, 3)) * dice.between(0, 1)
        change += (sites == 0) * detail[..., None] * dice.between(0.2, 0.8)
    if dice.chance(0.3):
        change = blur(change, dice.between(0.4, 1)) * dice.between(1, 1.8)
    return np.clip(picture + change, 0, 1)


def lettering(dice, size, fonts, degrees, outline=0):
    """The opacity of lines of text, and that of the same text with an outline."""
    span = size * 3 // 2 if degrees else size
    planes = np.zeros((2, span, span), np.uint8)
    height = int(dice.scale(14, 34) if dice.chance(0.75) else dice.scale(9, 64))
    font, lines = dice.pick(fonts), dice.pick([1, 1, 2, 2, 9])
    leading = int(height * dice.scale(1.1, 2.6))
    top = span // 2 - lines * leading // 2 + dice.whole(-size // 3, size // 3)
    for line in range(lines):
        text = words(dice, dice.whole(5, 3 * span // height + 6))
        x, y = dice.whole(-span // 2, span // 3), top + line * leading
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


def date_stamp(dice, size):
    """The seven-segment figures that a camera burns into a corner."""
    canvas, half = Canvas(size), dice.scale(5, 16)
    width, gap, slant = half * dice.between(0.2, 0.42), dice.between(0, 0.2), dice.between(0, 0.2)
    wide = half * dice.between(0.75, 1.1)
    x, y = dice.between(-20, size / 2), dice.between(0, size - half)
    while x < size:
        for bar in dice.pick(SEGMENTS) if dice.chance(0.8) else '':
            ends = BARS[int(bar)]
            ends = (ends + gap * (ends[::-1] - ends)) * (wide, half)
            ends[:, 0] -= slant * ends[:, 1]
            canvas.stroke(ends + (x, y), width, 1)
        x += wide * 1.35 + width
    return blur(canvas.plane(), dice.between(0.3, 1.2))
