"""Read one date or time as people and programs write it."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_MOMENT = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>.+?)"
    r"(?:(?:T|,? +|,? at )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)? ?(?P<zone>[-+a-z].*)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)(Z|[-+]\d{4})?|\.0)?")
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?(?: UTC)?", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
_DAY_NAME = re.compile(
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<month>[a-z]+)\.?,?[- /]?(?P<year>\d{4}|\d\d)"
)
_NAME_DAY = re.compile(r"(?P<month>[a-z]+)\.?[- /](?P<day>\d\d?)(?:st|nd|rd|th)?,?[- /](?P<year>\d{4}|\d\d)")
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")
_UNIX = re.compile(
    r"(?P<seconds>1\d{9}|[1-9]\d{8})(?:\.(?P<fraction>\d+))?|(1\d{9})((?:\d{3}){1,3})(?:\.0+)?"
)
_SERIAL_ZERO = datetime(1899, 12, 30)
_UNIX_ZERO = datetime(1970, 1, 1)


def date_part(text: str) -> str:
    found = _MOMENT.fullmatch(text)
    return found["date"] if found else text


def orders_allowed(date: str) -> frozenset[str] | None:
    """The orders in which a date such as 03/04/2011 can be read; None if the order does not matter."""
    found = _YEAR_LAST.fullmatch(date)
    if not found:
        return None
    first, second, last = map(int, found.groups())
    fits = {
        "dmy": second <= 12,
        "mdy": first <= 12,
        "ymd": len(found[3]) == 2 and second <= 12 and last <= 31,
    }
    return frozenset(order for order, possible in fits.items() if possible)


def numeric_style(text: str) -> str | None:
    """The name of the way in which a bare number is taken for a time."""
    if _SERIAL.fullmatch(text):
        return "spreadsheet day numbers (days since 1899-12-30)"
    return "Unix times" if _UNIX.fullmatch(text) else None


def parse(text: str, order: str | None) -> datetime | None:
    """The moment in UTC, or None if the text is not one."""
    try:
        return _parse(text, order)
    except (ValueError, OverflowError, KeyError, OSError):
        return None


def _parse(text: str, order: str | None) -> datetime | None:
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + (compact[7] or "")
    elif _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    elif unix := _UNIX.fullmatch(text):
        return _UNIX_ZERO + timedelta(0, int(unix[1] or unix[3]), _microseconds(unix[2] or unix[4]))
    found = _MOMENT.fullmatch(text)
    if not found:
        return None
    date, hour_text, minute, second, fraction, half, zone = found.groups()
    hour = int(hour_text or 0)
    if half:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half in "pP" else 0)
    year, month, day = _day(date, order)
    moment = datetime(year, month, day, hour, int(minute or 0), int(second or 0), _microseconds(fraction))
    return moment.replace(tzinfo=_zone(zone)).astimezone(UTC).replace(tzinfo=None) if zone else moment


def _microseconds(fraction: str | None) -> int:
    return int(fraction[:6].ljust(6, "0")) if fraction else 0


@lru_cache(maxsize=4096)
def _day(date: str, order: str | None) -> tuple[int, int, int]:
    if found := _YEAR_FIRST.fullmatch(date):
        return int(found[1]), int(found[2]), int(found[3])
    if found := _YEAR_LAST.fullmatch(date):
        day, month = (found[2], found[1]) if order == "mdy" else (found[1], found[2])
        return _year(found[3]), int(month), int(day)
    if found := _DAY_NAME.fullmatch(date.lower()) or _NAME_DAY.fullmatch(date.lower()):
        return _year(found["year"]), _MONTHS[found["month"]], int(found["day"])
    raise ValueError(date)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)


@lru_cache(maxsize=256)
def _zone(name: str) -> tzinfo:
    """Abbreviations are refused: CST and IST each stand for three zones."""
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if offset := _OFFSET.fullmatch(name):
        length = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-length if offset[1] == "-" else length)
    if "/" not in name:
        raise ValueError(name)
    return ZoneInfo(name)
