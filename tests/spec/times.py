"""TIMES IN TEXT."""

from datetime import date, timedelta
from typing import NamedTuple

from failures import Numbered, need
from notation import Reader

DAY, HOUR, MINUTE, SECOND, MONTH, HOUR_OF_12, YEAR, FRACTION, MONTH_NAME, WEEKDAY, AM_OR_PM, ZONE = range(12)
HOUR_24, DATE_ALONE = 16, 32
NAMED_ZONES = range(2**20, 2**21)
MONTHS = "January February March April May June July August September October November December"
WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"


class Part(NamedTuple):
    styles: int
    width: int
    needs_one_of: tuple[int, ...]


PARTS = {
    DAY: Part(3, 2, (MONTH, MONTH_NAME)),
    HOUR: Part(3, 2, (HOUR,)),
    MINUTE: Part(3, 2, (HOUR, HOUR_OF_12)),
    SECOND: Part(3, 2, (MINUTE,)),
    MONTH: Part(3, 2, (YEAR,)),
    HOUR_OF_12: Part(3, 2, (AM_OR_PM,)),
    YEAR: Part(2, 4, (MONTH, MONTH_NAME)),
    FRACTION: Part(3, 1, (SECOND,)),
    MONTH_NAME: Part(6, 9, (YEAR,)),
    WEEKDAY: Part(6, 9, (DAY,)),
    AM_OR_PM: Part(2, 2, (HOUR_OF_12,)),
    ZONE: Part(3, 6, (HOUR, HOUR_OF_12)),
}
ITEMS = Numbered("time item", {128 + 8 * p + style: p for p, part in PARTS.items() for style in range(part.styles)})


class Moment(NamedTuple):
    d: int
    s: int
    fraction: str
    z: int


def calendar(d: int) -> tuple[int, date]:
    """The year, and the same day in a year that Python has. The calendar repeats every 400 years."""
    cycles, days = divmod(d, 146_097)
    day = date(1970, 1, 1) + timedelta(days)
    return day.year + 400 * cycles, day


def print_zone(z: int, style: int) -> str:
    if z in NAMED_ZONES:
        name = z - 2**20
        return "".join(chr(64 + (name >> shift & 31)) for shift in range(0, name.bit_length(), 5))
    hours, minutes = divmod(z // 2, 60)
    rest = (f":{minutes:02}", f"{minutes:02}", f":{minutes:02}" if minutes else "")[style]
    return f"{'+-'[z % 2]}{hours:02}{rest}"


def print_part(part: int, style: int, moment: Moment) -> str:
    year, day = calendar(moment.d)
    hour, minute, second = moment.s // 3600, moment.s // 60 % 60, moment.s % 60
    if part <= HOUR_OF_12:
        return format((day.day, hour, minute, second, day.month, (hour + 11) % 12 + 1)[part], ("02", "", "2")[style])
    if part == YEAR:
        return (f"{year:04}", f"{year % 100:02}")[style]
    if part == FRACTION:
        return moment.fraction and ("", ".", ",")[style] + moment.fraction
    if part in (MONTH_NAME, WEEKDAY):
        name = MONTHS.split()[day.month - 1] if part == MONTH_NAME else WEEKDAYS.split()[day.weekday()]
        return (name, name.upper(), name.lower())[style // 2][: None if style % 2 else 3]
    if part == AM_OR_PM:
        return (("AM", "PM"), ("am", "pm"))[style][hour >= 12]
    return print_zone(moment.z, style)


class Pattern:
    def __init__(self, source: Reader) -> None:
        count = source.byte()
        need(count <= 40, "too many items")
        self.items = source.take(count)
        self.parts = [ITEMS[item] for item in self.items if item >= 128]
        self.scale = source.byte()
        self.least, self.step = source.take(2) if self.scale else (0, 0)
        self.usual_form = source.varint()
        self.has_date = YEAR in self.parts
        self.has_clock = HOUR in self.parts or HOUR_OF_12 in self.parts
        self.test()

    def test(self) -> None:
        parts = set(self.parts)
        need(self.least <= self.scale <= 9, "the scale of a pattern")
        spare = self.scale - self.least
        need(spare == 0 or (self.step > 0 and spare % self.step == 0), "the step of a pattern")
        need(self.usual_form < 2**32, "the usual form")
        need(0 < len(parts) == len(self.parts), "no part, or a part twice")
        need(all(parts.intersection(PARTS[part].needs_one_of) for part in parts), "a part without one that it needs")
        need(not {HOUR, HOUR_OF_12} <= parts and not {MONTH, MONTH_NAME} <= parts, "two hours or two months")
        need((FRACTION in parts) == (self.scale > 0), "a fraction or a scale without the other")
        width = len(self.items) - len(parts) + sum(PARTS[part].width for part in parts) + self.scale
        need(width <= 63, "a pattern of more than 63 bytes")

    def offset(self, form: int) -> int:
        """Tests the form, and gives its offset in seconds."""
        z = form >> 8
        need(form & 15 <= self.scale + 1, "the digits of a form")
        need(form & 0xC0 == 0, "bits 6 and 7 of a form")
        need(not form & (HOUR_24 | DATE_ALONE) or (self.has_date and self.has_clock), "a midnight of no date or clock")
        need(z == 0 or (ZONE in self.parts and (z < 2880 or z in NAMED_ZONES)), "the zone of a form")
        return 0 if z in NAMED_ZONES else z // 2 * (-60 if z % 2 else 60)

    def fraction(self, f: int, form: int) -> str:
        n = self.least
        while f % 10 ** (self.scale - n):
            n += self.step
        return str(f).zfill(self.scale)[: (form & 15) - 1 if form & 15 else n]

    def print(self, value: int, stored_form: int) -> bytes:
        form = stored_form ^ self.usual_form
        seconds, f = divmod(value, 10**self.scale)
        d, s = divmod(seconds + self.offset(form), 86_400)
        midnight = s == f == 0
        if midnight and (form & (HOUR_24 | DATE_ALONE) == HOUR_24 or (not self.has_date and d == 1)):
            d, s = d - 1, 86_400
        need(-719_528 <= d <= 2_932_896 if self.has_date else d == 0, "the day of a time")
        moment = Moment(d, s, self.fraction(f, form), form >> 8)
        text = between = ""
        for item in self.items:
            if item < 128:
                between += chr(item)
            elif midnight and form & DATE_ALONE and ITEMS[item] in (HOUR, HOUR_OF_12):
                return text.encode()
            else:
                text, between = text + between + print_part(ITEMS[item], item & 7, moment), ""
        return (text + between).encode()
