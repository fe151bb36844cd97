"""What one header can mean, taken alone."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from stowroute.formats.tables import units, vocabulary
from stowroute.formats.tables.headers import squeezed
from stowroute.formats.tables.layout import Column
from stowroute.instances.measures import UNITS, usual_unit

# How sure a reading is: from the columns table, the field's own name, or another that it has always had. The patterns
# of the vocabulary count on from USUAL.
CHOSEN, OWN, ALIAS, USUAL = range(4)
_NOUNS = {"weight": "weight", "volume": "volume", "time": "time", "distance": "distance"}
_NOUNS |= {"cost/distance": "perdistance", "cost/time": "perduration"}
_BRACKETS = re.compile(r"(.+?)[(\[]([^()\[\]]+)[)\]]\s*")
_QUALIFIERS = re.compile(r"(gross|net|netto|brut|brutto|bruto|total|gesamt|line|each|(per|je|pro|par) \w+)")


class Meaning(NamedTuple):
    field: str
    rank: int
    unit: str | None = None


@lru_cache(maxsize=10_000)
def words_of(title: str) -> str:
    """`UnitWeight_KG` gives `unit weight kg`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:100].replace('"', " in "))
    text = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    text = text.replace("#", " no ").replace("/", " per ").replace("^", "").replace("hourly", " per h ")
    text = re.sub(r"(?<=[a-z]{3})(kgs?|lbs?|cm|mm|m3)$", r" \1", text)
    return " ".join(re.findall(r"[^\W_]+|[$£€%]", text))


@cache
def _pattern(words: str) -> re.Pattern[str]:
    return re.compile(words.replace(" ", ""))


def rank_in(patterns: tuple[str, ...], words: str) -> int | None:
    joined = words.replace(" ", "")
    return next((USUAL + at for at, pattern in enumerate(patterns) if _pattern(pattern).fullmatch(joined)), None)


@cache
def _unit_pattern(measure: str) -> re.Pattern[str]:
    lead = "per " if "/" in measure else "(?:in )?"
    spellings = "|".join(sorted(UNITS[measure.rpartition("/")[2]], key=len, reverse=True))
    return re.compile(rf"(?<!\S){lead}({spellings})(?!\S)")


@lru_cache(maxsize=10_000)
def _forms(title: str, measure: str | None) -> tuple[tuple[str, str | None], ...]:
    """The header's words with no unit, and then with each possible unit taken out."""
    words, money = words_of(title), ""
    if measure and measure.startswith("cost"):
        money, words = " ".join(units.CURRENCY.findall(words)), units.CURRENCY.sub("", words)
    forms = [(words, money or None)]
    for found in _unit_pattern(measure).finditer(words) if measure and measure != "cost" else ():
        before, after, unit = words[: found.start()], words[found.end() :], f"{money} {found[1]}".strip()
        forms.append((before + after, unit))
        if measure in _NOUNS and (len(found[1]) > 1 or before or after):  # a lone L is no volume
            forms.append((before + _NOUNS[measure] + after, unit))
    return tuple(forms)


def unit_in(title: str, measure: str | None) -> str | None:
    """The unit that a header states, whatever its other words are. An unknown one in brackets is refused later."""
    if not measure:
        return None
    forms = _forms(title, measure)
    bracketed = _BRACKETS.fullmatch(title)
    if len(forms) == 1 and bracketed and measure in UNITS:
        text = bracketed[2].strip()
        is_unit = usual_unit(measure, text) or (measure != "time" and not _QUALIFIERS.fullmatch(words_of(text)))
        return text if is_unit else None
    return forms[-1][1] if len(words_of(title)) > 1 else None


def meanings(title: str, table: str, columns: Mapping[str, Column], spelt: Mapping[str, str]) -> list[Meaning]:
    """The header's surest readings. `spelt` is `spellings(columns)`."""
    own = spelt.get(squeezed(title))
    if own and table != "export":
        return [Meaning(own, OWN if squeezed(own) == squeezed(title) else ALIAS)]
    if table not in vocabulary.TABLES:
        return []
    found = list(_worded(title, vocabulary.TABLES[table], columns, spelt))
    if own and own not in (meaning.field for meaning in found):
        return [Meaning(own, USUAL)]
    if not found and (bracketed := _BRACKETS.fullmatch(title)):
        # What is in brackets may be a unit. If it is not a listed one, that is an error when the column is read.
        for meaning in _worded(bracketed[1], vocabulary.TABLES[table], columns, spelt):
            if units.measure_of(meaning.field, columns[meaning.field].kind):
                found.append(meaning._replace(unit=bracketed[2].strip()))
    best = min((meaning.rank for meaning in found), default=0)
    return [meaning for meaning in found if meaning.rank == best]


def _worded(
    title: str, usual: vocabulary.Words, columns: Mapping[str, Column], spelt: Mapping[str, str]
) -> Iterator[Meaning]:
    for field, column in columns.items():
        for words, unit in _forms(title, units.measure_of(field, column.kind)):
            rank = rank_in(usual.get(field, ()), words)
            if rank is None and unit and spelt.get(words.replace(" ", "")) == field:
                rank = USUAL
            if rank is not None:
                yield Meaning(field, rank, unit)
                break


def detail_ranks(title: str) -> dict[str, int]:
    """The known details that the header is a word for."""
    ranks = {key: rank_in(patterns, words_of(title)) for key, patterns in vocabulary.DETAILS.items()}
    return {key: OWN if squeezed(title) == key else rank for key, rank in ranks.items() if rank is not None}
