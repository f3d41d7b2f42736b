"""The adaptive step, and the arithmetic in f32 that it is made of."""

from dataclasses import dataclass
from struct import Struct

from notation import as_signed

F32 = Struct("<f")


def f32(number: float) -> float:
    """An operation in f64 that is then rounded gives what the same operation gives in f32."""
    return float(F32.unpack(F32.pack(number))[0])


def limited(number: float) -> float:
    return max(-(2.0**22), min(number, 2.0**22))


@dataclass
class Stage:
    k: float = 0
    b: float = 0
    c: float = 0
    d: float = 0


def learn(stages: list[Stage], f: float, w: float) -> None:
    """A weight of 0 leaves c and d as they are."""
    following = f
    for stage in stages:
        old, weighted = stage.b, f32(w * f)
        stage.c = f32(stage.c + f32(weighted * old))
        stage.d = f32(stage.d + f32(f32(weighted * f) + f32(f32(w * old) * old)))
        stage.b = following
        following, f = f32(old - f32(stage.k * f)), f32(f - f32(stage.k * old))


def update(stages: list[Stage], kept: float) -> None:
    for stage in stages:
        stage.k = f32(stage.c / f32(stage.d * 0.5 + 16))
        stage.c = f32(f32(stage.c * kept) + 2**-20)
        stage.d = f32(f32(stage.d * kept) + 2**-19)


def adapt(residuals: list[int], up: int, order: int, memory: int) -> list[int]:
    """The words of one part, less the centre."""
    stages = [Stage() for _ in range(order)]
    loud, period = 0.0, 32 if order == 8 else 8
    x = []
    for i, r in enumerate(residuals, 1):
        guess = 0.0
        for stage in stages:
            guess = f32(guess + f32(stage.k * stage.b))
        guess = limited(guess)
        x.append(r + round(guess) * 2**up)
        f = limited(as_signed(x[-1], 32) >> up)
        miss = f32(f - guess)
        loud = f32(f32(f32(loud * 0.75) + 1) + f32(miss * miss))
        learn(stages, f, f32(4 / loud) if order != 8 or i % 2 == 0 else 0)
        if i % period == 0:
            update(stages, 1 - period / 2**memory)
    return x
