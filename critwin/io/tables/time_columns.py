"""Which columns of a table hold its time, and in which zone."""

import re
from dataclasses import replace

from critwin.errors import InputError
from critwin.io.naming import named_positions
from critwin.io.options import ReadOptions
from critwin.io.tables.numbers import is_blank, is_number
from critwin.io.tables.reading import TimeColumns
from critwin.io.tables.site_columns import names_sites
from critwin.io.tables.time_conventions import PERIODS_IN_A_DAY
from critwin.io.tables.times import has_clock, is_clock, is_count, is_time, names_time, stated_zone, zone_of
from critwin.support.column_names import column_key
from critwin.support.values import listing

__all__ = ["find_time_columns", "is_aside", "names_end", "names_part_of_time"]

_SAMPLE_ROWS = 20
# Each part's names. The short ones are country codes too, so they count only next to the part before.
_CALENDAR_PARTS = {
    "year": re.compile(r"year|y{2,4}|\w+_in_yyyy|yr|jahr|ann[eé]e|a[nñ]n?o|[aå]r|jaar|rok|vuosi|年"),
    "month": re.compile(r"month|mm|mo|mon|monat|mois|m[eê]se?|m[aå]n[ae]d|maand|kuukausi|月"),
    "day": re.compile(r"day|dd|dy|tag|jour|d[ií]a|giorno|dag|p[aä]iv[aä]|日"),
    "hour": re.compile(r"(hour|hh(24)?|hr|stunde|heure|hora)(_utc)?"),
    "minute": re.compile(r"minute|min|mi(_format\w*)?|mn|mm"),
}
_WHOLE_DATES = ({"date"}, {"year", "month", "day"}, {"month", "day"}, {"year", "day_of_year"})
_DATE_PARTS = set().union(*_WHOLE_DATES)
_DAY_OF_YEAR = re.compile(r"doy|day_of_(the_)?year|julian_day|jday")
_CLOCK_NAMES = re.compile(
    r"((delivery|trad(e|ing)|opr|operating|market|settlement|start|local|utc)_?)?"
    r"(time|hours?|hr|hh(_?mm)?|he|heures?|uhrzeit|zeit|h?ora|stunde|uur|tid|godzina|saat|aika|時刻|時)"
    r"(_?(of_day|end(ing)?|beginning|number))?(_(utc|gmt|ces?t|[ecmp][sp]t|lst|local|hh)\w*)?"
)
_PERIOD_NAMES = re.compile(
    r"((settlement|trading|delivery|dispatch|opr)_?)?(per[ií]od[oe]?|interval|isp|ptu|half_?hour|quarter_?hour)"
    r"(_?(id|no|number))?|sp|tp|時刻コード"
)
_COUNTER_NAMES = re.compile(
    r"|index|unnamed_0|t|(time|hour|step|period|snapshot)s?(_?(index|step|id|number|of_year))?|hoy"
)
_ZONE_NAMES = re.compile(r"(time_?zone|zeitzone|tz(_cd)?|utc_?offset|offset)(_(von|from|start))?")
_NOT_THE_TIME = re.compile(r"publi|creat|updat|modif|chang|issu|download|reference|init|run|sunrise|sunset|_max|_min$")
_ENDS = re.compile(
    r"(?<![a-z])(end(ing)?|ende|bis|to|until|fin|he)(?![a-z])|end(time|date)|(hour|time|interval|period)end"
)
_SPEAKS_OF_TIME = re.compile(r"dat[eu]|time|zeit|snapshot|fecha|yymmdd", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")
_WHOLE = re.compile(r"\d+(\.0|(:\d\d)+)?|[12][., ][09]\d\d")  # A spreadsheet may part a year's thousands.
_HOUR_OF_A_DAY = re.compile(r"(?:h|he|hr|hour|p|period)?[ _]?(\d{1,3})|(\d\d?:\d\d)(?::00)?", re.IGNORECASE)
_DAY_AND_MONTH = re.compile(r"\d\d?[./-]\d\d?\.?")
_YEAR = re.compile(r"(19|20)\d\d")


def names_part_of_time(header: str) -> bool:
    key = column_key(header)
    return names_time(header) or any(names.fullmatch(key) for names in (_CALENDAR_PARTS["year"], _PERIOD_NAMES))


def names_end(header: str) -> bool:
    return bool(_ENDS.search(column_key(header)))


def is_aside(header: str) -> bool:
    """Whether a further column of times is named as a row's end, local time, publication or the like."""
    return names_end(header) or bool(
        _NOT_THE_TIME.search(column_key(header)) or stated_zone(header) or "local" in header.lower()
    )


def find_time_columns(names: list[str], body: list[list[str]], options: ReadOptions, label: str) -> TimeColumns:
    """`body` is some rows, each as long as `names`. A table without times gets the convention "rows"."""
    sample = body[:_SAMPLE_ROWS]
    timed = [at for at in range(len(names)) if 2 * sum(is_time(cells[at]) for cells in sample) > len(sample)]
    # A site id such as 20200101 looks like a date.
    timed = [at for at in timed if _SPEAKS_OF_TIME.search(names[at]) or not sample[0][at].isdecimal()] or timed
    clocks = [at for at in range(len(names)) if is_clock(sample[-1][at]) and is_clock(sample[0][at])]
    calendar = _calendar_parts(names, sample[-1])
    spare = frozenset([*timed, *calendar.values(), *(at for at in clocks if ":" in sample[0][at])])
    if options.time_column:
        chosen = named_positions(options.time_column, names, "--time-column", label)
        parts = _named_parts(chosen, names, sample, calendar, label)
    else:
        parts = _likely_parts(names, sample, timed, calendar, clocks)
    times = TimeColumns(parts, spare=spare)
    if _lacks_year(parts, sample[-1]):
        years = {at: name for at, name in enumerate(names) if _YEAR.fullmatch(name) and at not in parts.values()}
        times = replace(times, across="year", across_columns=years) if years else replace(times, has_year=False)
    elif options.time_convention != "clock":  # Numbers from 1 to 24 may be sites, too.
        parts = parts if options.time_column else _with_numbered_periods(parts, names, body)
        times = _with_columns_across(replace(times, parts=parts), names, sample)
    if options.time_convention == "rows" or not parts or "count" in parts:
        counter = _counter(names, body, list(parts.values()) if options.time_column else [])
        return TimeColumns(counter, "rows", spare=spare | set(parts.values()), start=options.start, step=options.step)
    times = _with_zone(times, names, sample, is_overruled=bool(options.timezone))
    says_end = any(names_end(names[at]) for part, at in parts.items() if part != "zone")
    return replace(times, convention=options.time_convention, step=options.step, says_end=says_end)


def _likely_parts(
    names: list[str], sample: list[list[str]], timed: list[int], calendar: dict[str, int], clocks: list[int]
) -> dict[str, int]:
    def has_time_of_day(at: int) -> bool:
        """Spreadsheets may write a bare date as its midnight."""
        return any(has_clock(cells[at]) and not _MIDNIGHT.search(cells[at]) for cells in sample)

    def drawbacks(at: int) -> tuple[bool, ...]:
        """The gravest first: it is some other time, it has no zone, it is an end, it is not in UTC."""
        key = column_key(names[at])
        is_utc = "utc" in key or "gmt" in key
        is_placed = is_utc or bool(zone_of(sample[-1][at]))
        return bool(_NOT_THE_TIME.search(key)), not is_placed, names_end(key), not is_utc

    if not timed and ("year" in calendar or (calendar and not any(map(names_time, names)))):
        return _with_time_of_day(calendar, names, sample, clocks)
    named = [
        at for at, name in enumerate(names) if names_time(name) and not _counts_rows(sample, at) and at not in clocks
    ]
    if not (candidates := timed or named):
        return {}
    best = min(candidates, key=drawbacks)
    if has_time_of_day(best) or (not timed and is_count(sample[-1][best]) and not sample[-1][best].isdecimal()):
        return {"date": best}
    if "hour" in calendar and "year" in calendar:
        return calendar
    parts = _with_time_of_day({"date": best}, names, sample, clocks, taken=timed)
    starts = [at for at in timed if not (_NOT_THE_TIME.search(column_key(names[at])) or names_end(names[at]))]
    whole = list(filter(has_time_of_day, starts))
    if len(parts) == 1 and whole and not has_clock(sample[-1][best]):
        return {"date": whole[0]}
    return parts


def _with_time_of_day(
    date: dict[str, int], names: list[str], sample: list[list[str]], clocks: list[int], taken: list[int] | None = None
) -> dict[str, int]:
    """The parts of a date, with those columns beside them that divide the day."""
    keys = {at: column_key(name) for at, name in enumerate(names) if at not in (*date.values(), *(taken or []))}
    last = sample[-1]
    beside = {at + 1 for at in date.values()}

    dates_repeat = len({tuple(cells[at] for at in date.values()) for cells in sample}) < len(sample)

    def named(pattern: re.Pattern[str]) -> list[int]:
        """Short names are the codes of countries and sites too."""
        return [
            at
            for at, key in keys.items()
            if pattern.fullmatch(key)
            if len(key) > 3 or at in clocks or (at in beside and dates_repeat and _WHOLE.fullmatch(last[at]))
        ]

    hours = named(_CLOCK_NAMES) or [at for at in clocks if at in keys and (":" in last[at] or at in beside)]
    periods = [at for at in named(_PERIOD_NAMES) if _WHOLE.fullmatch(last[at]) and at not in hours]
    parts = dict(date)
    if hours and "hour" not in parts:
        parts["hour"] = hours[0]
        if _CALENDAR_PARTS["minute"].fullmatch(keys.get(hours[0] + 1, "")) and last[hours[0] + 1].isdecimal():
            parts["minute"] = hours[0] + 1
    if periods and "minute" not in parts and not ("hour" in parts and is_clock(last[parts["hour"]])):
        parts["period"] = periods[0]
    return parts


def _with_numbered_periods(parts: dict[str, int], names: list[str], body: list[list[str]]) -> dict[str, int]:
    """Beside bare dates, a column of any name that numbers the rows of a day as its hours or periods do."""
    has_time_of_day = any(has_clock(cells[at]) for at in parts.values() for cells in body[:3])
    if not parts or has_time_of_day or {"hour", "period"} & set(parts):
        return parts
    for at in range(min(len(names), max(parts.values()) + 4)):
        distinct = {cells[at] for cells in body}
        if at in parts.values() or names_sites(names[at]) or not all(map(str.isdecimal, distinct)):
            continue
        numbers = sorted(map(int, distinct))
        is_whole_day = any(len(numbers) in (count, count * 25 // 24) for count in PERIODS_IN_A_DAY)
        if is_whole_day and numbers == list(range(numbers[0], numbers[0] + len(numbers))) and numbers[0] <= 1:
            return parts | {"hour" if len(numbers) <= 25 else "period": at}
    return parts


def _named_parts(
    chosen: list[int], names: list[str], sample: list[list[str]], calendar: dict[str, int], label: str
) -> dict[str, int]:
    """What each of the columns that the user named stands for: by its name or cells, or else by its place."""
    last = sample[-1]
    parts = {part: at for part, at in calendar.items() if at in chosen}
    for at in chosen:
        if _ZONE_NAMES.fullmatch(column_key(names[at])) or re.fullmatch(r"[A-Z]{3,4}|[+-]\d\d:\d\d", last[at]):
            parts["zone"] = at
        elif _PERIOD_NAMES.fullmatch(column_key(names[at])) and last[at].isdecimal() and len(chosen) > 1:
            parts["period"] = at
    others = sorted((at for at in chosen if at not in parts.values()), key=lambda at: not is_time(last[at]))
    if "day" in parts or "day_of_year" in parts:
        open_parts = ["hour", "minute"]
    elif len(others) > 2 and _YEAR.fullmatch(last[others[0]]):
        open_parts = list(_CALENDAR_PARTS)
    else:
        open_parts = ["date", "hour", "minute"]
    open_parts = [part for part in open_parts if part not in parts]
    parts |= dict(zip(open_parts, others, strict=False))
    has_date = (set(parts) & _DATE_PARTS) in _WHOLE_DATES
    if not has_date or len(others) > len(open_parts) or sum(is_time(last[at]) for at in others) > 1:
        raise InputError(
            f"{label}: {listing(repr(names[at]) for at in chosen)} do not make one time. Give --time-column one "
            "column of times, a date and a time of day or period, or year, month, day, hour and minute."
        )
    return {"count": parts["date"]} if list(parts) == ["date"] and _counts_rows(sample, parts["date"]) else parts


def _calendar_parts(names: list[str], cells: list[str]) -> dict[str, int]:
    """The columns of year, month, day and, as far as there are any, hour and minute. The year may be absent."""
    keys = [column_key(name) if _WHOLE.fullmatch(cell) else "" for name, cell in zip(names, cells, strict=True)]
    found: dict[str, int] = {}
    for part, pattern in _CALENDAR_PARTS.items():
        before = list(found.values())
        fitting = [at for at, key in enumerate(keys) if pattern.fullmatch(key) and at not in before]
        if before:
            fitting = [at for at in fitting if len(keys[at]) > 2 or abs(at - before[-1]) == 1]
        if fitting:
            found[part] = fitting[0]
        elif part != "year":
            break
    if "day" in found:
        return found
    numbered = [at for at, key in enumerate(keys) if _DAY_OF_YEAR.fullmatch(key)]
    return {"year": found["year"], "day_of_year": numbered[0]} if numbered and "year" in found else {}


def _lacks_year(parts: dict[str, int], cells: list[str]) -> bool:
    if "date" in parts:
        return bool(_DAY_AND_MONTH.fullmatch(cells[parts["date"]]))
    return "day" in parts and "year" not in parts


def _with_columns_across(times: TimeColumns, names: list[str], sample: list[list[str]]) -> TimeColumns:
    """Tables with a column for each hour or period of the row's day."""
    parts = times.parts
    others = [at for at in range(len(names)) if at not in parts.values()]
    is_daily = not {"hour", "period"} & set(parts) and (
        "date" not in parts
        or all(_MIDNIGHT.search(cells[parts["date"]]) or not has_clock(cells[parts["date"]]) for cells in sample)
    )
    if not (parts and is_daily and 23 <= len(others) <= 320):
        return times
    matches = {at: match for at in others if (match := _HOUR_OF_A_DAY.fullmatch(names[at]))}
    if len(matches) >= 24 and all(match[2] for match in matches.values()):
        return replace(times, across="hour", across_columns={at: match[2] for at, match in matches.items()})
    numbers = {at: int(match[1]) for at, match in matches.items() if match[1]}
    first = min(numbers.values(), default=0)
    if (
        first <= 1
        and len(numbers) in (24, 25, 48, 50, 96, 100, 144, 288)
        and list(numbers.values()) == list(range(first, first + len(numbers)))
    ):
        across = "hour" if len(numbers) <= 25 else "period"
        return replace(times, across=across, across_columns={at: str(number) for at, number in numbers.items()})
    return times


def _with_zone(times: TimeColumns, names: list[str], sample: list[list[str]], is_overruled: bool) -> TimeColumns:
    """With the column that gives each row's zone, or else the zone in the time's header."""
    zones = [at for at, name in enumerate(names) if _holds_zones(column_key(name), sample[-1][at])]
    zone = stated_zone(" ".join(names[at] for at in times.parts.values()))
    is_placed = zone == "UTC" or ("date" in times.parts and zone_of(sample[-1][times.parts["date"]]))
    if zones and not is_placed and not is_overruled:
        times = replace(times, parts={"zone": zones[0]} | times.parts)
    return replace(times, zone=zone, zone_source="its header" if zone else "", spare=times.spare | set(zones))


def _holds_zones(key: str, cell: str) -> bool:
    """Over numbers, TZ is Tanzania."""
    return bool(_ZONE_NAMES.fullmatch(key)) and not is_blank(cell) and not (key in ("tz", "offset") and is_number(cell))


def _counter(names: list[str], body: list[list[str]], chosen: list[int]) -> dict[str, int]:
    """The column that numbers the steps of a table without times, if there is one."""
    for at in chosen or range(min(len(names), 4)):
        cells = [row[at] for row in body]
        if not all(cell.isdecimal() for cell in cells) or len(set(cells)) == 1:
            continue
        numbers = sorted(set(map(int, cells)))
        is_named = bool(_COUNTER_NAMES.fullmatch(column_key(names[at])))
        has_no_holes = numbers[0] <= 1 and numbers[-1] - numbers[0] + 1 == len(numbers)
        # Hours that start anew each day number nothing.
        if chosen or (has_no_holes and (len(numbers) == len(cells) or (is_named and _has_site_names(body)))):
            return {"count": at}
    return {}


def _has_site_names(body: list[list[str]]) -> bool:
    return any(cell[:1].isalpha() and not is_blank(cell) for cell in body[0])


def _counts_rows(sample: list[list[str]], at: int) -> bool:
    return all(cells[at].isdecimal() and len(cells[at]) < 5 for cells in sample)
