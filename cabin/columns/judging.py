"""Judge a column by what its cells are, and only then by its name."""

import re
from collections import Counter
from statistics import median_low

from cabin.columns.genotypes import are_genotypes, genotype_column
from cabin.columns.sets import items_of, separator_of
from cabin.data.reading import Column

TIMES = "times"
ADDRESSES = "addresses"
FREE_TEXT = "free text"
MEASUREMENTS = "measurements"
TOKENS = "tokens"
OF_THE_TOOL = "the survey tool's own"

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    rf"\d{{4}}([-/.]|年 ?)\d\d?([-/.]|月 ?)\d\d?日?|\d\d?[-/.] ?\d\d?[-/.] ?\d{{4}}|\d\d?/\d\d?/\d\d|"
    rf"\d\d[-.]\d\d[-.]\d\d(?= |$)|([a-z]+,? )?(\d\d?(st|nd|rd|th|\.)?[ -]?{_MONTH}[ ,-]*\d\d(\d\d)?|"
    rf"{_MONTH} +\d\d?(st|nd|rd|th)?,? \d{{4}})"
)
_CLOCK = r"\d+:\d\d:\d\d([.,]\d+)?|([01]?\d|2[0-3]):[0-5]\d"
_ZONE = r"( ?[ap]\.?m\.?)?( ?(z|[a-z]{2,5}|\d{4}))*( ?[+-][\d:]+)?"
_DAY = rf"{_DATE}|[a-z]+ {_MONTH} +\d\d?|-?\d+ days?"
_TIME = re.compile(rf"(?i){_DATE}|(({_DAY})(t|:|,? +(at )?))?({_CLOCK}){_ZONE}|(\d+ ?(h|m|min|s|sec) ?){{2,3}}")
_HOUR = re.compile(r"(?i)(\d\d?:\d\d(:00)?( ?[ap]\.?m\.?)?( ?- ?)?){1,2}")
_ADDRESS = re.compile(
    r"(?i)[^@\s]+@[^@\s]+\.\w+|([a-z]+://|www\.)\S+|(\d{1,3}\.){3}(\d{1,3}|[x*]+)|([0-9a-f]{0,4}:){3,7}[0-9a-f]{0,4}|"
    r"\+\d[\d ()./-]{7,}|\(?\d{3}\)?[ .-]\d{3}[ .-]\d{4}|mozilla/\d.*"
)
_TOKEN = re.compile(r"(?=.*\d)(?=.*[A-Za-z])[\w+/=:.-]{8,}")
_WHOLE = re.compile(r"[+-]?\d+")
_AMOUNT = re.compile(r"[<>~]? ?[-+]?[$€£¥]? ?[-+]?(\d[\d,.' ]*|\.\d+)([eE][+-]?\d+)? ?(%|[$€£¥]|[a-zA-Zµ°/]{1,5})?")
_FRACTION = re.compile(r"\d*[.,]\d*[1-9]\d*")
_QUARTER = re.compile(r"\D*\d*([.,](25|5|75)?0*)?\D*")
_UNSPACED_SCRIPT = re.compile(r"[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]")

_NAME_OF_A_MEASURE = re.compile(
    r"(?i).*(duration|elapsed|time.?(taken|spent|stamp)|seconds|secs|latitude|longitude).*|(.*[\W_])?(date|time|weight|wgt|wt)"
)
_NAME_OF_CODES = re.compile(r"(?i)(.*[\W_])?(codes?|icd.*|diag.*|zip.*|post(al)?_?code)")
_NAME_OF_REMARKS = re.compile(r"(?i)(.*\W)?(comments?|remarks?|feedback|please specify\W*)|.+(_text|\[comment\])")
# The first are found in the exports of survey tools alone, and the second in other tables too.
_NAME_OF_A_TOOL = re.compile(
    r"(?i)respon(se|dent)id|recorded(date)?|submitdate|datestamp|lastpage|startlanguage|refurl|"
    r"duration\(inseconds\)|recipient(lastname|firstname|email)|external(data)?reference|location(latitude|longitude)|"
    r"distributionchannel|userlanguage|collectorid|custom(data)?1|networkid|useragent|submissiontime|submittedby|"
    r"validationstatus|qrecaptchascore|redcap.*|metainstanceid|formversion|completiontime|"
    r"lastmodifiedtime|submissiondate|submitter(id|name)|reviewstate|questnnr|lastdata|maxpage|time(sum|rsi|\d{3})"
)
_NAME_OF_A_STATE = re.compile(
    r"(?i)(start|end)date|date(created|modified)|status|progress|finished|completed?|seed|token|browser|device(id)?|"
    r"referr?er|responsetype|email(address)?|(first|last)?name|missing|missrel|edits|mode|.+complete"
)
# Cells of one sort make a column that sort if they are this share of it. The rest are slips, or words for missing.
_MOSTLY = 0.8
_FEW_VALUES = 20


def _ignored(why: str) -> Column:
    return Column("ignored", why)


def _mostly(pattern: re.Pattern[str], counts: Counter[str]) -> bool:
    others = 0
    most_others = (1 - _MOSTLY) * counts.total()
    for text, count in counts.items():
        if not pattern.fullmatch(text) and (others := others + count) > most_others:
            return False
    return True


def _are_measured(counts: Counter[str]) -> bool:
    """Numbers with fractions are measurements, unless they are a few that recur, such as half stars or doses."""
    fractions = [found[0] for found in map(_FRACTION.search, counts) if found]
    if not fractions:
        return False
    if len(counts) > _FEW_VALUES or 2 * sum(len(text.strip("0.,")) > 5 for text in fractions) > len(counts):
        return True
    return 2 * len(counts) > max(counts.total(), 4) and not all(map(_QUARTER.fullmatch, counts))


def _count_words(text: str) -> float:
    return len(text.split()) + len(_UNSPACED_SCRIPT.findall(text)) / 3


def _is_free_text(name: str, counts: Counter[str], n_rows: int) -> bool:
    """The options of a question may be sentences too, but they recur."""
    sentences = Counter({text: count for text, count in counts.items() if _count_words(text) >= 4})
    n_once = sum(count == 1 for count in sentences.values())
    if _NAME_OF_REMARKS.fullmatch(name) and 2 * len(counts) > counts.total():
        return bool(sentences) or 2 * counts.total() <= n_rows or len(counts) > 5
    if len(sentences) > max(50, 0.3 * sentences.total(), 0.4 * len(counts)):
        return True
    # A scale has one or two long options, which a few rows may each choose once.
    are_enough = n_once > 2 or all(_count_words(text) > 6 for text in sentences)
    return n_rows > 2 and are_enough and n_once >= max(0.7 * sentences.total(), 0.4 * len(counts))


def judge(name: str, counts: Counter[str], n_rows: int) -> Column:
    """``counts`` are of the column's values in its first ``n_rows`` rows, without the missing ones."""
    if not counts:
        return Column("category", "it is blank so far")
    texts = list(counts)
    are_varied = 2 * len(counts) > counts.total() > 2
    n_whole = sum(bool(_WHOLE.fullmatch(text)) for text in texts)
    if n_whole < len(texts):
        # A few hours of the day that recur are the options of a question.
        if _mostly(_TIME, counts) and not _are_hours(counts):
            return _ignored(TIMES)
        if are_genotypes(counts):
            return genotype_column(texts, "pairs of alleles")
        if _mostly(_ADDRESS, counts):
            return _ignored(ADDRESSES)
        if separator := separator_of(texts):
            items = Counter(item for text in texts[:100] for item in items_of(text, separator))
            are_numbers = items and _mostly(_AMOUNT, items) and _are_measured(items)
            return _ignored(MEASUREMENTS) if are_numbers else Column("set", "lists of items", separator)
    if _NAME_OF_CODES.fullmatch(name) and 2 * len(counts) <= counts.total():
        return Column("category", "headed as codes")
    if n_whole == len(texts) or _mostly(_AMOUNT, counts):
        if _are_measured(counts) or (are_varied and _NAME_OF_A_MEASURE.fullmatch(name)):
            return _ignored(MEASUREMENTS)
    elif _is_free_text(name, counts, n_rows):
        return _ignored(FREE_TEXT)
    if len(texts) - n_whole <= min(3, n_whole):
        return Column("category", "whole numbers", "numbers")
    return Column("category", "words or codes")


def _are_hours(counts: Counter[str]) -> bool:
    """Codes such as 02:01 and 68:01 pass too."""
    if all(re.fullmatch(r"\d\d:\d\d", text) for text in counts) and not all(map(_TIME.fullmatch, counts)):
        return True
    return len(counts) <= min(24, max(4, counts.total() / 2)) and all(map(_HOUR.fullmatch, counts))


def unrepeated(columns: dict[int, Counter[str]]) -> dict[int, Column]:
    """Find the columns in which hardly a value recurs, beside others in which values do. They would part all rows."""
    sizes = [len(counts) for counts in columns.values() if len(counts) > 1] or [1]
    fewest = min(sizes)
    usual = median_low(sizes)
    found = {}
    for position, counts in columns.items():
        n_values = len(counts)
        n_cells = counts.total()
        is_spread = n_values > 200 and max(counts.values()) < 0.05 * n_cells
        if n_cells < 3 or not (n_values >= 0.85 * n_cells or is_spread):
            continue
        stands_out = n_values >= 1.5 * fewest or len(columns) == 1
        are_many = n_cells >= 10 and n_values >= 3 * fewest
        if _mostly(_AMOUNT, counts):
            sizes_of_numbers = [int(text) for text in counts if text.isdecimal() and len(text) < 100] or [10**3]
            # Ages, percentages and years are few, even if these rows happen not to repeat one.
            is_bounded = max(sizes_of_numbers) <= 120 or 1900 <= min(sizes_of_numbers) <= max(sizes_of_numbers) < 2100
            is_large = stands_out and min(sizes_of_numbers) >= 10**5
            if is_large or (n_cells >= 8 and n_values >= 3 * usual and not is_bounded):
                found[position] = _ignored(MEASUREMENTS)
        elif n_values >= 0.85 * n_cells and (are_many or (stands_out and _mostly(_TOKEN, counts))):
            found[position] = _ignored(TOKENS)
    return found


def of_the_survey_tool(names: list[str], judged: dict[int, Column]) -> dict[int, Column]:
    """Find the columns that only their names give away, such as Progress, in a table that is plainly an export."""
    plain = [re.sub(r"[\s_:/-]", "", name) for name in names]
    sure = {at for at, name in enumerate(plain) if _NAME_OF_A_TOOL.fullmatch(name)}
    likely = {at for at, name in enumerate(plain) if _NAME_OF_A_STATE.fullmatch(name) or names[at].startswith("_")}
    stamps = {at for at, column in judged.items() if column.why in (TIMES, ADDRESSES)}
    is_export = (sure and len(sure | stamps) > 1) or (stamps and sum(name.startswith("_") for name in names) > 2)
    return {at: _ignored(OF_THE_TOOL) for at in (sure | likely) & judged.keys() - stamps} if is_export else {}
