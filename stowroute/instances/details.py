"""Details: texts that no solver reads, and that are carried to the reports, such as an address or a SKU."""

from collections.abc import Mapping
from typing import Annotated, Any, NoReturn

from pydantic import AfterValidator, Field, Strict

from stowroute.instances.limits import LONGEST_DETAIL, LONGEST_DETAIL_NAME, MOST_DETAILS
from stowroute.instances.records import Converted

# Reports give these their own place. Any other is printed only if it is among the day's `printed_details`.
KNOWN_DETAILS = ("name", "address", "postcode", "phone", "notes", "order", "sku", "description", "driver")


class FrozenTexts(dict[str, str]):
    """A dict that cannot be changed, so that the record that holds it can be hashed."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, str]]]:
        return FrozenTexts, (dict(self),)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        return handler(dict[str, str])  # so that the JSON Schema can show an empty one as the default

    def _refuse(self, *arguments: Any, **named: Any) -> NoReturn:
        raise TypeError("details cannot be changed; build a new record")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse  # type: ignore[assignment]


_Name = Annotated[str, Strict(), Field(min_length=1, max_length=LONGEST_DETAIL_NAME)]
_Text = Annotated[str, Strict(), Field(max_length=LONGEST_DETAIL)]
_Texts = Annotated[
    dict[_Name, _Text],
    Field(max_length=MOST_DETAILS),
    AfterValidator(FrozenTexts),
]

Details = Converted[_Texts, Mapping[str, str]]
Drivers = Converted[Annotated[dict[_Name, _Text], AfterValidator(FrozenTexts)] | None, Mapping[str, str] | None]
NO_DETAILS = FrozenTexts()
