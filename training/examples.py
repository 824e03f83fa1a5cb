"""Training examples: a scene, aged, damaged, and passed through a scanner and a file."""

import cv2
import numpy as np

import damage
from drawing import blur, over
from scenes import grey, luma

# The kinds that the network tells apart, in the order of its outputs.
KINDS = [
    'light dust',
    'dark dust',
    'light scratch',
    'dark scratch',
    'crease',
    'hot pixel',
    'caption',
    'watermark',
]

SOUND_SCENES = {'photo': 60, 'sign': 8, 'facade': 10, 'page': 8, 'line_art': 11, 'stars': 3}
DAMAGED_SCENES = {'photo': 93, 'sign': 4, 'facade': 3}
CAPTION_COLOURS = [(1, 1, 1)] * 5 + [(1, 0, 0), (0.9, 0.1, 0.1), (1, 1, 0), (1, 0.9, 0.2), (0, 0, 0)]


def old_print(rand, picture):
    """Grey or sepia, soft and faded."""
    tone = blur(luma(picture), rand.between(0, 1.1))[..., None]
    black, white = rand.between(0, 0.28), rand.between(0.6, 0.97)
    sepia = np.float32([1, 1 - rand.between(0.08, 0.16), 1 - rand.between(0.2, 0.38)])
    tint = 1 + (sepia - 1) * rand.pick([0, rand.between(0.2, 1.1)])
    return ((black + (white - black) * tone) * tint).astype(np.float32), tint


def grain(rand, size, coloured):
    noise = rand.normal(size, size, 1) + np.zeros(3, np.float32)
    if coloured:
        noise += rand.normal(size, size, 3) * rand.between(0, 0.9)
    noise = blur(noise, rand.between(0.1, 0.9))
    return noise * (rand.scale(1, 10) / 255 / noise.std())


def mark_colour(rand, light, coloured):
    tint = rand.normal(3) * rand.pick([0, 0.02, 0.06]) * coloured
    if light and coloured and rand.chance(0.06):
        # A scratch through some of a film's dye layers has the colour of the rest.
        tint -= np.float32([rand.between(0.1, 0.6), rand.between(0, 0.2), 0])
    return np.clip((rand.between(0.85, 1.05) if light else rand.between(-0.03, 0.12)) + tint, 0, 1)


def wear(rand, size, tint):
    """The layers of a much handled print: many soft cracks with a shadow beside them, and thick dust."""
    softness, layers = rand.between(0.1, 0.9), []

    def several(draw, counts):
        return blur(np.maximum.reduce([draw(rand, size) for _ in range(rand.pick(counts))]), softness)

    if rand.chance(0.75):
        cracks = several(damage.crease, [1, 1, 2, 3]) * rand.pick([1, 1, rand.between(0.35, 1)])
        shadow = np.roll(blur(cracks, 0.7), (rand.whole(-2, 2), rand.whole(-2, 2)), (0, 1))
        yellowed = 1 - np.float32([0, 0.12, 0.42]) * rand.pick([0, rand.between(0, 1)])
        layers.append(('crease', shadow * rand.between(0, 0.7), 0.15 * tint))
        layers.append(('crease', cracks, rand.between(0.85, 1.02) * yellowed))
    if not layers or rand.chance(0.3):
        light = rand.chance(0.7)
        layers.append(('light dust' if light else 'dark dust', several(damage.dust, [1, 2, 4]), float(light)))
    return layers


def layers_of(rand, name, size, scenes, tint, coloured):
    """Each layer is a kind, an opacity and a colour, from the bottom up."""
    if name == 'wear':
        return wear(rand, size, tint)
    if name == 'crease':
        paper = rand.between(0.82, 1) * (1 + (tint - 1) * rand.between(0, 0.7))
        layers = [('crease', damage.crease(rand, size), paper)]
        if rand.chance(0.12):
            layers.append(('dark dust', damage.dust(rand, size), 0.1 * tint))
        return layers
    if name == 'watermark':
        degrees = rand.pick([0, 0, rand.between(15, 47), rand.between(15, 47), -rand.between(15, 47)])
        text = damage.lettering(rand, size, scenes.fonts, degrees)[0]
        colour = rand.pick([1] * 10 + [0, 0.7])
        return [('watermark', text * rand.between(0.18, 0.62), colour)]
    if name == 'caption':
        if rand.chance(0.2):
            orange = (1, rand.between(0.3, 0.7), rand.between(0, 0.25))
            return [('caption', damage.date_stamp(rand, size) * rand.between(0.8, 1), orange)]
        outline = rand.pick([0, 0, 0, 0, 1, 1, 2])
        text, rim = damage.lettering(rand, size, scenes.fonts, 0, outline)
        if rand.chance(0.1):
            text = (text > 0.45).astype(np.float32)
        colour = rand.pick(CAPTION_COLOURS) if rand.chance(0.8) else rand.colour() ** 0.5
        if not outline and rand.chance(0.1):
            rim = np.roll(text, (rand.whole(1, 2),) * 2, (0, 1)) * rand.between(0.6, 1)
        return [('caption', rim, 0), ('caption', text, colour)]
    layers = []
    for _ in range(2 if rand.chance(0.07) else 1):
        light = rand.chance(scenes.stage.light_film if name in ('abrasion', 'tramline') else scenes.stage.light)
        kind = ('light ' if light else 'dark ') + ('dust' if name == 'dust' else 'scratch')
        colour = float(light) if name == 'scribble' else mark_colour(rand, light, coloured)
        layers.append((kind, getattr(damage, name)(rand, size), colour))
        if name == 'dust' and scenes.stage.lint and rand.chance(scenes.stage.lint):
            layers.append((kind, damage.lint(rand, size), colour))
    return layers


def stored(picture, quality, subsampling):
    """The picture as it is read from a file of bytes, a JPEG if it has a quality."""
    samples = np.clip(picture * 255 + 0.5, 0, 255).astype(np.uint8)
    if quality:
        options = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, subsampling]
        samples = cv2.imdecode(cv2.imencode('.jpg', samples[..., ::-1], options)[1], 1)[..., ::-1]
    return samples.astype(np.float32) / 255


def largest(change):
    change = np.abs(change)
    return np.maximum(np.maximum(change[..., 0], change[..., 1]), change[..., 2])


def example(rand, scenes, size):
    """
    Returns the damaged picture, the sound one, and for each pixel how plainly it is damaged
    (0 to 1), the index of the kind that did it, and the damage's opacity; and last the scene as it
    began, if it may come back as a hard negative.
    """
    stage = scenes.stage
    name = rand.weighted(stage.damage)
    shares = SOUND_SCENES if name == 'none' else DAMAGED_SCENES
    if stage.busy:
        shares = {**shares, 'clutter': 10}
    if stage.hard:
        shares = {**shares, 'trim': 9, 'hard_negative': min(45, len(scenes.hard_negatives) / 4)}
    scene = rand.weighted({key: share for key, share in shares.items() if share > 0})
    sound = original = np.ascontiguousarray(getattr(scenes, scene)(rand, size), np.float32)
    drawn = scene in ('page', 'line_art')
    tint, coloured = np.ones(3, np.float32), True
    aged = {'crease': 0.8, 'wear': 1, 'none': stage.aged, 'hot pixel': 0}
    if not drawn and rand.chance(aged.get(name, 0.1)):
        (sound, tint), coloured = old_print(rand, sound), False
    elif name != 'hot pixel' and rand.chance(0.1):
        sound, coloured = grey(sound), False
    elif not drawn and rand.chance(0.65 if name == 'hot pixel' else 0.08):
        sound = blur(sound, rand.between(0, 0.8)) * rand.between(0.3, 0.8)
    elif name == 'abrasion' and rand.chance(0.25):
        sound = blur(sound, rand.scale(0.5, 2.5))

    noise = np.float32(0)
    if rand.chance(0.15 if drawn else 0.6 if name == 'none' else 0.8):
        noise = grain(rand, size, coloured)
    # Lettering is usually added after the picture was taken, and film damage before the scan.
    if rand.chance(0.75 if name in ('caption', 'watermark', 'scribble') else 0.3):
        sound, noise = np.clip(sound + noise, 0, 1), np.float32(0)

    if stage.busy and rand.chance(0.015):
        # Few colours, as in a file with a palette.
        levels = rand.scale(8, 32)
        sound = np.rint(sound * levels) / np.float32(levels)

    damaged = sound
    kinds = np.zeros((size, size), np.int64)
    opacity, strongest = np.zeros((2, size, size), np.float32)
    if name == 'hot pixel':
        damaged = damage.hot_pixels(rand, sound)
        kinds[:] = KINDS.index('hot pixel')
    elif name != 'none':
        for kind, cover, colour in layers_of(rand, name, size, scenes, tint, coloured):
            damaged = over(damaged, cover, colour)
            opacity += cover * (1 - opacity)
            nearby = cv2.blur(cover, (5, 5)) + 1e-6 * (strongest == 0)
            kinds[nearby > strongest] = KINDS.index(kind)
            strongest = np.maximum(strongest, nearby)
    if name in ('abrasion', 'scratch', 'dust', 'crease', 'wear') and rand.chance(0.25):
        # Scanners sharpen, which gives each mark a halo.
        change = damaged - sound
        damaged = damaged + rand.between(0.2, 0.8) * (change - blur(change, 0.9))
    if not coloured and tint.min() == 1:
        damaged = grey(damaged.astype(np.float32))

    plain = np.clip((largest(damaged - sound) * 255 - 2) / 6, 0, 1)
    quality = int(100 - rand.scale(3, 40)) if rand.chance(0.55) else 0
    subsampling = rand.pick([0x221111, 0x221111, 0x221111, 0x111111])
    damaged, sound = (stored(p + noise, quality, subsampling) for p in (damaged, sound))
    # Far from a mark the two files differ only by rounding, which nothing could predict.
    near = cv2.dilate(plain, np.ones((5, 5), np.uint8)) > 0
    sound = np.where(near[..., None], sound, damaged)
    plain = np.maximum(plain, np.clip((largest(damaged - sound) * 255 - 8) / 10, 0, 1))
    reusable = not drawn and scene not in ('stars', 'hard_negative')
    return damaged, sound, plain.astype(np.float32), kinds, opacity, original if reusable else None
