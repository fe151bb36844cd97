"""Headers that suggest a field or a rule without naming it. Only `init` guesses, and the planner confirms."""

import re
from collections.abc import Collection, Sequence
from datetime import time, timedelta
from typing import Any

from stowroute.formats.tables import directions, units
from stowroute.formats.tables.cells import FLAGS
from stowroute.formats.tables.readings import unit_in, words_of
from stowroute.instances.details import KNOWN_DETAILS
from stowroute.instances.measures import usual_unit

LIKENESS = 84  # of two words, in a hundred
LONG_WORD = 5  # letters; a shorter one must stand alone and be spelt exactly

# In English, German, French, Dutch, Spanish and Italian, without accents. The first field with a match is taken.
_HINTS = {
    "lat": "latitude breitengrad breedtegraad latitud",
    "lon": "longitude langengrad lengtegraad longitud",
    "weight": "weight wt wgt mass gewicht poids peso demand",
    "volume": "volume vol cube volumen inhoud",
    "service": "service unload dwell duration standzeit entladezeit dauer duree dechargement lostijd descarga sosta",
    "from": "from earliest start opens opening after von ab beginn debut van vanaf desde dalle",
    "to": "until latest end closes closing before deadline cutoff due bis ende fin tot hasta alle",
    "window": "window slot hours zeitfenster lieferzeit creneau tijdvenster horario orario",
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
    r"\b(date|datum|created|placed|printed|updated|price|value|cost|phone|e ?mail|id|ref|code|credit|margin|paid"
    r"|discount|tax|vat|invoiced?|fee|rate)\b"
)
_OTHER_HOURS = re.compile(r"\b(lunch|closed|shut|break|pause|mittag|geschlossen|ferme|second|afternoon|pm\b)|[a-z] ?2$")
_CLOCK = re.compile(r"(?<![\d:])\d{1,2}(:\d\d|\s?[ap]m\b)|^\s*([ap]m|morning|afternoon)\s*$", re.IGNORECASE)
_COLLECTING = re.compile(r"\b(collect(ion|ions|ed)?|return(s|ed)?|pick ?ups?|backhauls?|empties|uplift)\b")
_RULES = re.compile(
    r"\b(max|maximum|limit|only|must|needs?|require|restrict|access|vehicle|truck|van\b|lorry|equipment|tail ?lift|lift"
    r"|fork|crane|hazard|adr\b|danger|stack|stapel|fragil|upright|orient|rotat|tilt|turn|floor|bear|crush|strength"
    r"|priori|urgen|status|cancel|hold|uom|temp)"
)
_ASSIGNED = re.compile(
    r"(assigned|allocated|planned) (to|driver)"
    r"|((assigned|allocated|planned) )?(vehicle|truck|van|lorry)( (id|no|number|name|reg|registration))?"
)
_OF_ADDRESS = re.compile(r"((delivery|ship to|shipping) )?((address|addr|street) ?(line ?)?[2-4]|city|town|ort|ville)")
_FIGURES = ("weight", "volume", "service", "from", "to", "window", "count", "length", "width", "height")


def likely_field(title: str, cells: Sequence[Any]) -> str | None:
    """Which field or known detail a column looks like, by its header or by some of its filled cells."""
    words = words_of(title)
    has_figures = any(re.search(r"\d", str(cell)) or _is_clock(cell) for cell in cells)
    amounts = has_figures and not _OTHER_THINGS.search(words)
    possible = [field for field in _HINTS if amounts or field not in _FIGURES]
    # A known detail is printed, so `Internal notes` or `Billing address` must not be taken for one.
    possible = [field for field in possible if field not in KNOWN_DETAILS or " " not in words]
    field = _by_unit(title, cells, possible) or next((f for f in possible if _suggests(words, _HINTS[f])), None)
    if not field and cells and all(map(_is_clock, cells)):
        field = "window"
    return "to" if field == "window" and "to" in words.split() else field


def question(title: str, cells: Sequence[Any]) -> str | None:
    """What to ask about a column that must not be guessed at. `cells` are all of its different ones."""
    words = words_of(title)
    if any(map(_is_clock, cells[:50])) and _OTHER_HOURS.search(words):
        return "The plan would not keep these hours. Give all of a customer's in one windows cell, or write ignore."
    if any(map(directions.is_collected, cells)) or (_COLLECTING.search(words) and not _OTHER_THINGS.search(words)):
        return (
            "It may be about collections. Write collect, collect.count, collect.pallets or collect.weight, or ignore."
        )
    if cells and _ASSIGNED.fullmatch(words):
        return "Write vehicle if no other may go, usual_vehicle if another may at a price, or else ignore."
    for measure in ("weight", "volume", "length"):
        if cells and all(usual_unit(measure, str(cell)) for cell in cells):
            return f"Write {measure}_unit if it is the unit of each {measure}, or else ignore."
    return None


def is_of_address(title: str) -> bool:
    return bool(_OF_ADDRESS.fullmatch(words_of(title)))


def may_be_rule(title: str, cells: Sequence[Any]) -> bool:
    words = words_of(title)
    are_marks = bool(cells) and all(str(cell).strip().casefold() in FLAGS for cell in cells)
    return bool(_RULES.search(words) or are_marks) and not _OTHER_THINGS.search(words)


def per_item(title: str, field: str) -> str:
    return f"unit_{field}" if field in ("weight", "volume") and _EACH.search(words_of(title)) else field


def _is_clock(cell: Any) -> bool:
    return isinstance(cell, time | timedelta) or (
        isinstance(cell, str) and len(cell) < 40 and bool(_CLOCK.search(cell))
    )


def _by_unit(title: str, cells: Sequence[Any], fields: Collection[str]) -> str | None:
    in_cells = [units.measures_with(units.split(cell)[1] or "") for cell in cells]
    for measure, field in (("weight", "weight"), ("volume", "volume"), ("time", "service")):
        in_header = len(unit_in(title.replace("(", " "), measure) or "") > 1 and measure != "time"
        if in_header or (in_cells and all(found == [measure] for found in in_cells)):
            return field if field in fields else None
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
