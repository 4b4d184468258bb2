#!/usr/bin/env python3
"""Draw the glyphs that PNG maps use: make-font.py DejaVuSans.ttf > src/io/picture/font.json. Needs Pillow."""

import base64
import io
import json
import sys

from PIL import Image, ImageDraw, ImageFont

# ASCII, Latin-1 and Latin Extended-A, Greek, Cyrillic.
RANGES = [(0x20, 0x7E), (0xA1, 0x17E), (0x391, 0x3A1), (0x3A3, 0x3A9), (0x3B1, 0x3C9), (0x410, 0x44F)]
CHARACTERS = "".join(chr(c) for a, b in RANGES for c in range(a, b + 1) if c != 0xAD) + "−–—‘’“”…‰€⁻₂₃₄∂∇\ufffd"
BEARING = 2


def face(path: str, size: int) -> dict:
    """One cell for each character, stacked in a grey PNG of 16 levels."""
    font = ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)
    ascent, descent = font.getmetrics()
    advances = [round(font.getlength(c)) for c in CHARACTERS]
    height = ascent + descent
    strip = Image.new("L", (max(advances) + 2 * BEARING, height * len(CHARACTERS)))
    for i, c in enumerate(CHARACTERS):
        ImageDraw.Draw(strip).text((BEARING, i * height), c, fill=255, font=font)
    png = io.BytesIO()
    strip.point(lambda level: 17 * round(level / 17)).save(png, "PNG", optimize=True)
    return {"height": height, "advances": advances, "png": base64.b64encode(png.getvalue()).decode()}


faces = {name: face(sys.argv[1], size) for name, size in {"label": 15, "title": 19}.items()}
print(json.dumps({"characters": CHARACTERS, "bearing": BEARING, "faces": faces}, ensure_ascii=False))
