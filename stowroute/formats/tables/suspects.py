"""Headers that suggest a field without naming it. They are never read as that field: only doubted, or proposed."""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import time, timedelta
from typing import Any

from stowroute.formats.tables import units
from stowroute.formats.tables.cells import FLAGS
from stowroute.formats.tables.readings import unit_in, words_of

LIKENESS = 84  # of two words, in a hundred
LONG_WORD = 5  # letters; a shorter one must stand alone and be spelt exactly

# In English, German, French, Dutch, Spanish and Italian, without accents. The first field with a match is taken.
_HINTS = {
    "lat": "latitude breitengrad breedtegraad latitud",
    "lon": "longitude langengrad lengtegraad longitud",
    "max_weight": "capacity payload weight load gvw gvm nutzlast zuladung charge laadvermogen carga portata tonnage",
    "max_volume": "volume cube ladevolumen",
    "weight": "weight wt wgt mass gewicht poids peso demand",
    "volume": "volume vol cube volumen inhoud",
    "service": "service unload dwell duration standzeit entladezeit dauer duree dechargement lostijd descarga sosta",
    "from": "from earliest start opens opening after von ab beginn debut van vanaf desde dalle",
    "to": "until latest end closes closing before deadline cutoff due bis ende fin tot hasta alle",
    "window": "window slot hours zeitfenster lieferzeit creneau tijdvenster horario orario",
    "shift": "shift hours start finish schicht",
    "max_duration": "duty",
    "max_distance": "range mileage",
    "max_stops": "stops drops",
    "count": "quantity qty count cases cartons pieces pcs units pallets available menge anzahl stuck quantite qte "
    "colis aantal cantidad bultos quantita colli",
    "length": "length lange longueur lengte largo lunghezza",
    "width": "width breite largeur breedte ancho larghezza",
    "height": "height hohe hauteur hoogte alto altezza",
    "product": "temperature zone temperatur",
    "order": "order auftrag bestellung commande pedido ordine",
    "address": "address strasse anschrift adresse adres direccion indirizzo",
    "postcode": "postcode plz postleitzahl cp cap",
    "phone": "phone telefon telefoon",
    "name": "name nom naam nombre nome",
    "customer": "customer account kunde client klant debiteur cliente",
    "description": "description bezeichnung designation omschrijving",
    "sku": "sku artikel article articulo articolo",
    "notes": "notes hinweis bemerkung remarque opmerking observaciones",
}
_EACH = re.compile(r"\b(per|each|unit|je|pro|par|por|unitaire|unitario|stuk)\b|\b(einzel|stuck)")
_OTHER_THINGS = re.compile(
    r"\b(date|datum|created|placed|printed|updated|price|value|cost|phone|e ?mail|id|ref|code)\b"
)
_OTHER_HOURS = re.compile(r"\b(lunch|closed|shut|break|pause|mittag|geschlossen|ferme|second|afternoon|pm\b)|[a-z] ?2$")
_CLOCK = re.compile(r"(?<![\d:])\d{1,2}(:\d\d|\s?[ap]m\b)|^\s*([ap]m|morning|afternoon)\s*$", re.IGNORECASE)
_NUMBER = re.compile(r"\s*[-+]?\d[\d.,\s]*")
# A doubt about one of these is dropped if any of the others is filled.
FILLED_BY = {
    "weight": ("weight", "unit_weight", "order_weight"),
    "volume": ("volume", "unit_volume", "order_volume", "length", "size"),
    "from": ("from", "window", "windows"),
    "to": ("to", "window", "windows"),
    "window": ("from", "to", "window", "windows"),
    "shift": ("shift", "shift.from", "shift.to"),
    "count": ("count", "pallets"),
    **{side: (side, "size", "depth") for side in ("length", "width", "height")},
    **{name: (name,) for name in ("service", "max_weight", "max_volume", "max_duration", "max_distance", "max_stops")},
}


def likely_field(title: str, cells: Sequence[Any], fields: Collection[str]) -> str | None:
    """Which of the fields a column looks like, by its header or by some of its filled cells."""
    words = words_of(title)
    has_figures = any(re.search(r"\d", str(cell)) or _is_clock(cell) for cell in cells)
    amounts = has_figures and not _OTHER_THINGS.search(words)
    possible = [field for field in _HINTS if field in fields and (amounts or field not in FILLED_BY)]
    field = _by_unit(title, cells, possible) or next((f for f in possible if _suggests(words, _HINTS[f])), None)
    if not field and cells and all(map(_is_clock, cells)):
        field = next(
            (name for name in ("to" if "to" in words.split() else "window", "shift") if name in possible), None
        )
    return field


def are_other_hours(title: str, cells: Sequence[Any]) -> bool:
    """Whether a column has the times at which a place is shut, or a second window. Neither is its `window`."""
    return any(map(_is_clock, cells)) and bool(_OTHER_HOURS.search(words_of(title)))


def per_item(title: str, field: str) -> str:
    return f"unit_{field}" if field in ("weight", "volume") and _EACH.search(words_of(title)) else field


def are_numbers(cells: Sequence[Any]) -> bool:
    return bool(cells) and all(type(c) in (int, float) or _NUMBER.fullmatch(str(units.split(c)[0])) for c in cells)


def say_some(title: str, cells: Iterable[Any]) -> bool:
    """Whether a column has a yes, or an amount above 0."""
    if _OTHER_THINGS.search(words_of(title)) or re.search(r"\b(time|no|nr|number|fee|rate)$", words_of(title)):
        return False
    return any(FLAGS.get(str(c).strip().casefold()) or (are_numbers([c]) and re.search("[1-9]", str(c))) for c in cells)


def is_other_thing(title: str) -> bool:
    words = words_of(title)
    return bool(
        _OTHER_THINGS.search(words) or re.search(r"\b(no|nr|number|line|seq|route|total|amount|[$£€])(?!\S)", words)
    )


def _is_clock(cell: Any) -> bool:
    return isinstance(cell, time | timedelta) or (
        isinstance(cell, str) and len(cell) < 40 and bool(_CLOCK.search(cell))
    )


def _by_unit(title: str, cells: Sequence[Any], fields: Collection[str]) -> str | None:
    in_cells = [units.measures_with(units.split(cell)[1] or "") for cell in cells]
    for measure, names in (("weight", "max_weight weight"), ("volume", "max_volume volume"), ("time", "service")):
        in_header = len(unit_in(title.replace("(", " "), measure) or "") > 1 and measure != "time"
        if in_header or (in_cells and all(found == [measure] for found in in_cells)):
            return next((name for name in names.split() if name in fields), None)
    return None


def _suggests(words: str, hints: str) -> bool:
    from rapidfuzz.fuzz import ratio

    return any(
        word == hint or (len(hint) >= LONG_WORD and (_holds(word, hint) or ratio(word, hint) >= LIKENESS))
        for word in words.split()
        for hint in hints.split()
        if word not in ("county", "country", "account", "discount", "height", "weight", "freight") or word == hint
    )


def _holds(word: str, hint: str) -> bool:
    """As a compound does: `bruttogewicht`."""
    return word.startswith(hint) or word.endswith(hint)
